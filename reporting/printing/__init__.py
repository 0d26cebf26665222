"""Documents as PDF/A, each in Kazakh, Russian and English at once."""

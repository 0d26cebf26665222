"""Market makers' contracts, and how well they are kept (ARB-7)."""

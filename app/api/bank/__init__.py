"""Money in from the bank's statements, and out by withdrawal."""

"""Money on its way from the bank and back to it (CLR-2, CLR-3)."""

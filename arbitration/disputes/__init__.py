"""The exchange's standing arbitration (ARB-1 to ARB-4)."""

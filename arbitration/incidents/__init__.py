"""The exchange's own failures (ARB-8)."""

"""The regulator's report, and what the regulator watches (PUB-5 to PUB-7)."""

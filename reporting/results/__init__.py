"""What the public reads of deals, day by day (PUB-1, PUB-2, PUB-4)."""

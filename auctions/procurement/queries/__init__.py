"""What each reader may see of an auction (GEN-7)."""

"""Securities, their holders and their settlement."""

"""What live feeds send, worked out once for all who watch."""

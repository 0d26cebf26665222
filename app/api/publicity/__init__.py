"""What needs no token."""

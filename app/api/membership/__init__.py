"""Members, their clients, users and keys."""

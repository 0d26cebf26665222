"""The documents that only securities have."""

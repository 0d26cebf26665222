"""Signed documents and contracts."""

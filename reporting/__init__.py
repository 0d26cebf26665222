"""Signed documents and what the exchange publishes."""

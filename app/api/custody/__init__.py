"""Warehouse receipts, and settlement through an outside party."""

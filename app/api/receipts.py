"""Warehouse receipts and their pledges."""

TAG = "Warehouse receipts"

ROUTES = ()

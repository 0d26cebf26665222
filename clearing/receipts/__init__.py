"""Warehouse receipts: holdings in the ledger that stand for stored goods (DER-1)."""

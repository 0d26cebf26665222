"""Charges and invoices."""

TAG = "Fees"

ROUTES = ()

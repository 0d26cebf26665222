"""The tariff, what it charges members, and their monthly invoices (CLR-9)."""

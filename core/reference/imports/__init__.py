"""Filling a new exchange from spreadsheets: its catalogue, its members and their users."""

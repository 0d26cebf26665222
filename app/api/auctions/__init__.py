"""Procurement auctions."""

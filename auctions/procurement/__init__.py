"""Procurement and sellers' auctions: one lot, one winner."""

"""Futures and options: they trade in the order book, and are marked, exercised and delivered here (DER-2,
DER-3).
"""

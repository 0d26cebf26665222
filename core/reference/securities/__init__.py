"""Shares, bills and coupon bonds: what they are, and what they are worth (INS-3)."""

"""Paying for and delivering commodity deals, and what follows a default (CLR-4, CLR-5)."""

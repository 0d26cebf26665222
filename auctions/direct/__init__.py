"""Deals between parties that know each other: addressed, cross and voice deals."""

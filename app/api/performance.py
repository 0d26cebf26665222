"""Paying for and delivering deals."""

TAG = "Performance"

ROUTES = ()

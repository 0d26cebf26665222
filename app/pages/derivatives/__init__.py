"""Futures and options."""

from app.pages.derivatives import contracts, positions
from app.pages.derivatives.desk import tasks

PUBLIC_ROUTES = contracts.PUBLIC_ROUTES
ROUTES = (*contracts.ROUTES, *positions.ROUTES)

__all__ = ["PUBLIC_ROUTES", "ROUTES", "tasks"]

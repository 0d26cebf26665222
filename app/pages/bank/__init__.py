"""Bank statements, unmatched money and withdrawals."""

from app.pages.bank import entries, mapping, overview, statements, withdrawals
from app.pages.bank.desk import tasks

__all__ = ["ROUTES", "tasks"]

ROUTES = (*overview.ROUTES, *statements.ROUTES, *mapping.ROUTES, *entries.ROUTES, *withdrawals.ROUTES)

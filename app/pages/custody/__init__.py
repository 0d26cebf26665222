"""Warehouse receipts, pledges and the link to an outside depository."""

from app.pages.custody import comparisons, pledges, receipts, requests, settlements
from app.pages.custody.desk import tasks

__all__ = ["ROUTES", "tasks"]

ROUTES = (*receipts.ROUTES, *requests.ROUTES, *pledges.ROUTES, *settlements.ROUTES, *comparisons.ROUTES)

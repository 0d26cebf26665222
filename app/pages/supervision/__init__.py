"""Alerts, sanctions, market makers, the failure log and the journal."""

from app.pages.supervision import alerts, condition, incidents, journal, makers, sanctions
from app.pages.supervision.desk import tasks

ROUTES = (
    *alerts.ROUTES,
    *sanctions.ROUTES,
    *makers.ROUTES,
    *incidents.ROUTES,
    *journal.ROUTES,
    *condition.ROUTES,
)

__all__ = ["ROUTES", "tasks"]

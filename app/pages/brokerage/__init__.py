"""A broker's day: finding purchases, taking part in many at once, and the back office."""

from app.pages.brokerage import applying, commission, console, journal, money, papers, searches, webhooks

PUBLIC_ROUTES = searches.PUBLIC_ROUTES
ROUTES = tuple(
    route
    for module in (searches, papers, applying, console, journal, commission, money, webhooks)
    for route in module.ROUTES
)

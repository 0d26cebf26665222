"""Reports to the regulator, and the regulator's own view of trading."""

from app.pages.regulator import filings, outside_deals, watch

tasks = filings.tasks
PUBLIC_ROUTES = outside_deals.PUBLIC_ROUTES
ROUTES = (*filings.ROUTES, *watch.ROUTES, *outside_deals.ROUTES)

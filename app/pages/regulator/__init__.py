"""Reports to the regulator, and the regulator's own view of trading."""

from app.pages.regulator import filings, watch

tasks = filings.tasks
ROUTES = (*filings.ROUTES, *watch.ROUTES)

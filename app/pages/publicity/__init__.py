"""Results and news."""

from app.pages.publicity import news, results

ROUTES = (*results.ROUTES, *news.ROUTES)

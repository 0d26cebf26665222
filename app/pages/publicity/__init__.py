"""Results, news, legal documents, and who buys and supplies."""

from app.pages.publicity import legal, news, results, statistics

ROUTES = (*results.ROUTES, *news.ROUTES, *legal.ROUTES, *statistics.ROUTES)

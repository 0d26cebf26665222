"""Placements, buy-backs, REPO auctions and sales of pledges."""

from app.pages.placements import decision, forms, overview, requests

PUBLIC_ROUTES = overview.ROUTES
ROUTES = (*forms.ROUTES, *decision.ROUTES, *requests.ROUTES)

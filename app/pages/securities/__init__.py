"""Securities: the list, admission, holdings, net settlement and pledges."""

from app.pages.securities import admission, catalogue, holdings, pledges, settlement
from app.pages.securities.desk import tasks

__all__ = ["PUBLIC_ROUTES", "ROUTES", "tasks"]

PUBLIC_ROUTES = catalogue.ROUTES
ROUTES = (*admission.ROUTES, *holdings.ROUTES, *settlement.ROUTES, *pledges.ROUTES)

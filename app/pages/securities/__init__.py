"""Securities: the list, admission, holdings, net settlement and pledges."""

from app.pages.securities import admission, catalogue, holdings, option_register, pledges, settlement
from app.pages.securities.desk import tasks

__all__ = ["PUBLIC_ROUTES", "ROUTES", "tasks"]

PUBLIC_ROUTES = catalogue.ROUTES
ROUTES = (*option_register.ROUTES, *admission.ROUTES, *holdings.ROUTES, *settlement.ROUTES, *pledges.ROUTES)

"""Plans, purchases of many lots, complaints and the register of defaulters."""

from app.pages.tenders import admission, awards, complaints, drafts, items, plans, purchase, report, steps
from app.pages.tenders.desk import tasks

__all__ = ["PUBLIC_ROUTES", "ROUTES", "tasks"]

PUBLIC_ROUTES = (*purchase.PUBLIC_ROUTES, *complaints.PUBLIC_ROUTES)
ROUTES = tuple(
    route
    for module in (plans, drafts, items, purchase, steps, admission, awards, complaints, report)
    for route in module.ROUTES
)

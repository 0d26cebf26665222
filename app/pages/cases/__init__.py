"""The arbitration's pages."""

from app.pages.cases import annulment, arbitrators, file, forms
from app.pages.cases.desk import deal_buttons, tasks

PUBLIC_ROUTES = arbitrators.PUBLIC_ROUTES
ROUTES = (*file.ROUTES, *forms.ROUTES, *arbitrators.ROUTES, *annulment.ROUTES)

__all__ = ["PUBLIC_ROUTES", "ROUTES", "deal_buttons", "tasks"]

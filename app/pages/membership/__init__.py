"""Applications, a member's standing, its clients and keys, and the public registers."""

from app.pages.membership import agreements, applications, applying, clients, keys, registers, standing
from app.pages.membership.desk import tasks

PUBLIC_ROUTES = (*applying.ROUTES, *registers.ROUTES)
ROUTES = (*applications.ROUTES, *standing.ROUTES, *clients.ROUTES, *keys.ROUTES, *agreements.ROUTES)

__all__ = ["PUBLIC_ROUTES", "ROUTES", "tasks"]

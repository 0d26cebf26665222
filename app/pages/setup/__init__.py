"""Setting an exchange up: its markets, its languages, the checklist and the imports."""

from app.pages.setup import imports, overview

ROUTES = (*overview.ROUTES, *imports.ROUTES)

"""The service and the `birzha` command: routes, pages, logins, feeds, the schedule and the demo."""

import core  # noqa: F401  It keeps released names importable.

"""Watching members, disciplining them, judging their disputes, and dealing with the
exchange's own failures."""

import core  # noqa: F401  It keeps released names importable.

"""Signed documents and what the exchange publishes."""

import core  # noqa: F401  It keeps released names importable.

"""The trading regimes, one folder each. Every regime ends in `clearing.deals.register_deal`."""

import core  # noqa: F401  It keeps released names importable.

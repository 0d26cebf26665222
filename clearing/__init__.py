"""The ledger, holds and deals."""

import core  # noqa: F401  It keeps released names importable.

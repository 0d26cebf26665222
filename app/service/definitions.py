"""Tables, commands and jobs make themselves known when their modules are imported."""

from functools import cache
from importlib import import_module
from pathlib import Path

_PACKAGES = ("core/reference", "clearing", "auctions", "arbitration", "reporting")
_ROOT = Path(__file__).parents[2]


@cache
def load_definitions() -> None:
    """For a process that reads the whole database and serves no routes, such as an audit or a copy."""
    for package in _PACKAGES:
        for path in sorted((_ROOT / package).rglob("[!_]*.py")):
            import_module(".".join(path.relative_to(_ROOT).with_suffix("").parts))

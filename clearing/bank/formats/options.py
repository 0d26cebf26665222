"""What the reader of a bank's file may be told. None of it is needed for a file that speaks for itself."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import tzinfo
from zoneinfo import ZoneInfo

from clearing.bank.formats.layout.mapping import Mapping

_HOME_ZONES = {"KZT": "Asia/Almaty", "KGS": "Asia/Bishkek", "UAH": "Europe/Kyiv"}


def _nothing(_key: str, _account: str) -> None:
    return None


@dataclass(frozen=True, kw_only=True)
class Options:
    name: str = ""
    """The file's. `outgoing.csv` says something about amounts that have no sign."""
    currency: str = ""
    ibans: Collection[str] = ()
    """The exchange's own."""
    zone: tzinfo | None = None
    mapping: Mapping | None = None
    recall: Callable[[str, str], Mapping | None] = _nothing
    """The mapping that was confirmed for a layout's key, at the bank of the account that the file names."""

    def zone_for(self, currency: str = "", *_others: str) -> tzinfo | None:
        """The one in which a booking's day is told."""
        home = _HOME_ZONES.get(currency or self.currency or "KZT")
        return self.zone or (ZoneInfo(home) if home else None)

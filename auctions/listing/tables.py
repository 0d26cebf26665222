from datetime import date, datetime
from enum import StrEnum

from core.store.columns import Sealed, big, instant, one_of, refers


class Level(StrEnum):
    FIRST = "first"
    SECOND = "second"
    UNLISTED = "unlisted"
    REMOVED = "removed"


class LevelChange(Sealed, table=True):
    """The latest stands. A security without any is in the unlisted part."""

    __tablename__ = "level_change"

    security_id: int = refers("security", index=True)
    at: datetime = instant()
    level: Level = one_of(Level)
    reason: str


class IssuerFigures(Sealed, table=True):
    """From the issuer's accounts. The latest stand."""

    __tablename__ = "issuer_figures"

    account_id: int = refers("account", index=True)
    at: datetime = instant()
    founded_on: date
    net_assets_minor: int = big()
    revenue_minor: int = big()
    profitable_years: int
    shareholders: int = big()

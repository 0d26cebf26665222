from datetime import datetime

import msgspec
from sqlmodel import Field

from core.base.i18n import Language
from core.reference.terms.figures import SettlementTerms
from core.store.columns import Record, Sealed, big, instant, optional_json, refers


class Instrument(Record, table=True):
    __tablename__ = "instrument"

    code: str = Field(unique=True)
    market: str
    specification_id: int = big(default=0)
    """The latest. A session that is open keeps the one that it began with."""


class Specification(Sealed, table=True):
    """The columns from `lot_units` to `limit_rate_units` are null unless it is standardized (INS-1)."""

    __tablename__ = "specification"

    instrument_id: int = refers("instrument", index=True)
    published_at: datetime = instant()
    listed: bool
    name: str
    quality: str
    unit: str
    delivery_terms: str
    payment_terms: str
    settlement: SettlementTerms | None = optional_json(SettlementTerms)
    vat_rate_units: int | None = big(default=None)
    """Null where the market's rate applies."""
    lot_units: int | None = big()
    tick_units: int | None = big()
    opening_units: int | None = big()
    corridor_rate_units: int | None = big()
    limit_rate_units: int | None = big()
    goods_group: str | None = None
    tn_ved: str | None = None
    local_names: str | None = None
    """JSON, by language."""

    @property
    def names(self) -> dict[Language, str]:
        return msgspec.json.decode(self.local_names or "{}", type=dict[Language, str])

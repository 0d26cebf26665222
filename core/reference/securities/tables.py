from datetime import date
from functools import lru_cache

from sqlmodel import Field, Session, select

from core.base.money import RATE
from core.base.subjects import Subject
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.valuation import DayCount, Debt
from core.store.columns import Sealed, big, one_of, refers

_debt = lru_cache(maxsize=256)(Debt)


class Security(Sealed, table=True):
    """What an instrument has if it is a security. The columns of debt are null for a share."""

    __tablename__ = "security"
    unsealed = frozenset({"placed_rate_units"})

    instrument_id: int = refers("instrument", unique=True)
    code: str = Field(unique=True)
    isin: str = Field(unique=True)
    kind: SecurityKind = one_of(SecurityKind)
    issuer_account_id: int = refers("account")
    is_state: bool
    currency: str | None
    """Of its par; null for the exchange's own."""
    par_minor: int = big()
    issue_units: int = big()
    issued_on: date
    matures_on: date | None = None
    day_count: DayCount | None = one_of(DayCount, default=None)
    coupon_rate_units: int | None = big(default=None)
    coupons_a_year: int | None = None
    placed_rate_units: int | None = big(default=None)
    """What a certificate of deposit was placed at here."""
    end_of_month: bool | None = None
    """True if each coupon falls on the last day of its month."""

    @property
    def asset(self) -> str:
        """In the ledger. It is also the security's subject."""
        return Subject.SECURITY.of(self.code)

    @property
    def debt(self) -> Debt | None:
        if self.matures_on is None or self.day_count is None:
            return None
        coupon = RATE.decimal(self.rate_units or 0)
        return _debt(
            self.issued_on,
            self.matures_on,
            self.day_count,
            coupon,
            self.coupons_a_year or 0,
            bool(self.end_of_month),
        )

    def lives_on(self, day: date) -> bool:
        return self.issued_on <= day < (self.matures_on or date.max)

    @property
    def rate_units(self) -> int | None:
        return self.coupon_rate_units or self.placed_rate_units

    @property
    def awaits_placement(self) -> bool:
        return self.kind is SecurityKind.DEPOSIT_CERTIFICATE and self.rate_units is None

    @property
    def trading_code(self) -> str:
        """INS-5."""
        is_lettered = self.kind is SecurityKind.DEPOSIT_CERTIFICATE
        return self.code + (("P" if self.awaits_placement else "S") if is_lettered else "")


class Issuer(Sealed, table=True):
    """Of certificates of deposit."""

    __tablename__ = "issuer"

    account_id: int = refers("account", unique=True)
    code: str = Field(unique=True)
    listed: bool


def security_of(session: Session, instrument_id: int | None) -> Security | None:
    """None for a commodity."""
    known: dict[int | None, Security | None] = session.info.setdefault("securities", {None: None})
    if instrument_id not in known:
        known[instrument_id] = session.exec(
            select(Security).where(Security.instrument_id == instrument_id)
        ).first()
    return known[instrument_id]

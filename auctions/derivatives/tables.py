from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import UniqueConstraint
from sqlmodel import Field, Session, select

from core.base.subjects import Subject
from core.store.columns import Sealed, Stored, big, huge, instant, one_of, refers
from core.store.rows import Row


class ContractKind(StrEnum):
    FUTURE = "future"
    CALL = "call"
    PUT = "put"


class Derivative(Sealed, table=True):
    """What an instrument has if it is a future or an option. Quantities are of its commodity, in lots of
    one contract.
    """

    __tablename__ = "derivative"
    unsealed = frozenset({"expired"})

    instrument_id: int = refers("instrument", unique=True)
    code: str = Field(unique=True)
    kind: ContractKind = one_of(ContractKind)
    underlying_id: int = refers("instrument")
    expires_on: date
    lot_units: int = big()
    tick_units: int = big()
    margin_minor: int | None = big()
    """Of a future, for one lot."""
    delivered: bool
    """False for a future that settles in money."""
    strike_units: int | None = big()
    expired: bool = False

    @property
    def subject(self) -> str:
        return Subject.DERIVATIVE.of(self.code)

    def trades_on(self, day: date) -> bool:
        return day <= self.expires_on and not self.expired


def derivative_of(session: Session, instrument_id: int) -> Derivative | None:
    return session.exec(select(Derivative).where(Derivative.instrument_id == instrument_id)).first()


class Position(Stored, table=True):
    __tablename__ = "derivative_position"

    derivative_id: int = refers("derivative", primary_key=True)
    account_id: int = refers("account", primary_key=True)
    units: int = big()
    """Below zero if it is short."""
    buying_units: int = big()
    selling_units: int = big()
    """These two are in its open orders."""
    cost_minor: int = huge()
    """A future's worth at the last mark, with the deals since. An option's premiums, paid less received."""
    marked_minor: int = huge()
    """All its variation margin so far."""


class PositionRow(Row, frozen=True):
    table = Position

    derivative_id: int
    account_id: int
    units: int = 0
    buying_units: int = 0
    selling_units: int = 0
    cost_minor: int = 0
    marked_minor: int = 0


class Cause(StrEnum):
    DEFAULT = "default"
    EXPIRY = "expiry"
    EXERCISE = "exercise"
    ASSIGNMENT = "assignment"


class PositionChange(Sealed, table=True):
    """One that no order made."""

    __tablename__ = "derivative_change"

    derivative_id: int = refers("derivative", index=True)
    account_id: int = refers("account", index=True)
    at: datetime = instant()
    cause: Cause = one_of(Cause)
    units: int = big()
    price_units: int = big()
    """Nothing for an option."""


class StatedPrice(Sealed, table=True):
    """The operator's. The last for a day takes the place of the market's."""

    __tablename__ = "derivative_stated_price"

    derivative_id: int = refers("derivative", index=True)
    day: date
    price_units: int = big()
    reason: str


class Fixing(Sealed, table=True):
    __tablename__ = "derivative_fixing"
    __table_args__ = (UniqueConstraint("derivative_id", "day"),)

    derivative_id: int = refers("derivative")
    day: date = Field(index=True)
    price_units: int = big()
    reason: str | None
    """If the operator has stated it."""
    open_units: int = huge()
    """The open interest after the day's defaults and expiry."""


class Mark(Sealed, table=True):
    """A day's variation margin, as it is due. What a default keeps from being paid is a debt."""

    __tablename__ = "derivative_mark"

    derivative_id: int = refers("derivative")
    account_id: int = refers("account", index=True)
    day: date
    amount_minor: int = big()


class CallState(StrEnum):
    CALLED = "called"
    CLOSING_ONLY = "closing_only"
    MET = "met"
    DEFAULTED = "defaulted"


OPEN_CALLS = (CallState.CALLED, CallState.CLOSING_ONLY)


class MarginCall(Sealed, table=True):
    __tablename__ = "margin_call"
    unsealed = frozenset({"state"})

    account_id: int = refers("account", index=True)
    day: date
    amount_minor: int = big()
    due_at: datetime = instant()
    state: CallState = one_of(CallState, index=True)

    @property
    def subject(self) -> str:
        return Subject.MARGIN_CALL.of(self.id)

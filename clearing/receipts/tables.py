from datetime import date, datetime
from enum import StrEnum

from sqlmodel import Field

from core.base.subjects import Subject
from core.store.columns import Record, Sealed, big, instant, one_of, refers


class ReceiptKind(StrEnum):
    SIMPLE = "simple"
    DOUBLE = "double"


class Receipt(Sealed, table=True):
    """In the ledger it is an asset counted in its goods' quantity, so that it can be divided."""

    __tablename__ = "receipt"

    deposited_at: datetime = instant()
    kind: ReceiptKind = one_of(ReceiptKind)
    warehouse: str
    warehouse_number: str
    instrument_id: int | None = refers("instrument")
    """Null for goods that are not on the list."""
    goods: str
    unit: str
    quantity_units: int = big()

    @property
    def asset(self) -> str:
        return Subject.RECEIPT.of(self.id)


class Purpose(StrEnum):
    DEPOSIT = "deposit"
    REDEMPTION = "redemption"


class RequestState(StrEnum):
    WAITING = "waiting"
    DONE = "done"
    REFUSED = "refused"
    WITHDRAWN = "withdrawn"


class ReceiptRequest(Record, table=True):
    """A holder's wish to bring a receipt into custody, or to take its goods out."""

    __tablename__ = "receipt_request"

    purpose: Purpose = one_of(Purpose)
    state: RequestState = one_of(RequestState, index=True)
    account_id: int = refers("account", index=True)
    asked_at: datetime = instant()
    kind: ReceiptKind = one_of(ReceiptKind)
    warehouse: str
    warehouse_number: str
    paper: str = Field(index=True)
    """The warehouse and the number, without what two people might spell differently."""
    instrument_id: int | None = refers("instrument")
    goods: str
    unit: str
    quantity_units: int = big()
    scan_id: int | None = refers("stored_file", default=None)
    receipt_id: int | None = refers("receipt", default=None, index=True)
    """A deposit has none until it is accepted."""
    closed_at: datetime | None = instant(default=None)
    note: str = ""


class PledgeState(StrEnum):
    OFFERED = "offered"
    ACTIVE = "active"
    DEMANDED = "demanded"
    HANDING_OVER = "handing_over"
    HANDED_OVER = "handed_over"
    RELEASED = "released"
    CALLED_OFF = "called_off"


HOLDING_PLEDGES = (PledgeState.OFFERED, PledgeState.ACTIVE, PledgeState.DEMANDED)
"""In these states the quantity is held for the pledge."""


class Pledge(Record, table=True):
    __tablename__ = "pledge"

    receipt_id: int = refers("receipt", index=True)
    pledgor_account_id: int = refers("account", index=True)
    pledgee_account_id: int = refers("account", index=True)
    quantity_units: int = big()
    secured_minor: int = big()
    until: date
    state: PledgeState = one_of(PledgeState, index=True)
    offered_at: datetime = instant()
    accepted_at: datetime | None = instant(default=None)
    ended_at: datetime | None = instant(default=None)
    note: str = ""
    """The grounds of the latest demand or decision."""

    @property
    def subject(self) -> str:
        return Subject.PLEDGE.of(self.id)

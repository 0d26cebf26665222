from datetime import date, datetime
from enum import StrEnum

from sqlmodel import Field

from clearing.deals import Side
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import SettlementTerms
from core.store.columns import Record, Sealed, big, instant, one_of, optional_json, refers


class State(StrEnum):
    OPEN = "open"
    PERFORMED = "performed"
    DEFAULTED = "defaulted"
    UNDONE = "undone"


class StepKind(StrEnum):
    PAID = "paid"
    SHIPPED = "shipped"
    RECEIPT_DEPOSITED = "receipt_deposited"
    OBJECTED = "objected"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"
    PASSED_ON = "passed_on"
    RETURNED = "returned"
    """What was passed on did not settle, and is its owners' again."""
    TERMS_PROPOSED = "terms_proposed"
    UNDOING_PROPOSED = "undoing_proposed"
    DECLINED = "declined"
    TERMS_CHANGED = "terms_changed"
    CLAIMED = "claimed"
    DISMISSED = "dismissed"
    PERFORMED = "performed"
    DEFAULTED = "defaulted"
    UNDONE = "undone"


class Performance(Record, table=True):
    """It has its deal's id. All but the terms is worked out from the steps, and kept for lists.

    With a `settlement`, the two dates are each side's next. Without one, they are themselves the terms.
    """

    __tablename__ = "performance"

    buyer_account_id: int = big(index=True)
    seller_account_id: int = big(index=True)
    state: State = one_of(State, index=True)
    method: Method = one_of(Method)
    payment_due: date
    delivery_due: date
    paid_minor: int = big()
    delivered_units: int = big()
    buyer_due: date | None = Field(index=True)
    seller_due: date | None = Field(index=True)
    """When that side must next have acted. Null while nothing waits for it."""
    officer_from: date | None = Field(index=True)
    """From when a clearing officer has something to decide, unless a party acts first."""
    ended_at: datetime | None = instant()
    settlement: SettlementTerms | None = optional_json(SettlementTerms)
    guaranteed_side: Side | None = one_of(Side, default=None)
    guaranteed_minor: int | None = big(default=None)
    """What a letter or a guarantee stands for, in place of that side's collateral."""


class Step(Sealed, table=True):
    __tablename__ = "performance_step"

    deal_id: int = refers("performance", index=True)
    at: datetime = instant()
    kind: StepKind = one_of(StepKind)
    user_id: int | None = big()
    side: Side | None = one_of(Side, default=None)
    """Who took it, or who defaulted. Null for the exchange."""
    about_id: int | None = big(default=None)
    """The step that it answers."""
    amount_minor: int | None = big(default=None)
    quantity_units: int | None = big(default=None)
    receipt_id: int | None = big(default=None)
    instruction_id: int | None = big(default=None)
    answer_due: date | None = None
    method: Method | None = one_of(Method, default=None)
    payment_due: date | None = None
    delivery_due: date | None = None
    settlement: SettlementTerms | None = optional_json(SettlementTerms)
    payments_not_before: date | None = None
    deliveries_not_before: date | None = None
    note: str = ""


class Evidence(Sealed, table=True):
    __tablename__ = "performance_evidence"

    step_id: int = refers("performance_step", index=True)
    file_id: int = refers("stored_file")


class Freeze(Sealed, table=True):
    __tablename__ = "collateral_freeze"
    unsealed = frozenset({"thawed_at"})

    deal_id: int = refers("deal", index=True)
    at: datetime = instant()
    thawed_at: datetime | None = instant(default=None)

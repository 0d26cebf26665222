from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index, UniqueConstraint, text

from core.store.columns import Record, Sealed, big, instant, one_of, refers

IS_UNPAID = text("transfer_id IS NULL AND NOT waived")


class MoveState(StrEnum):
    AWAITING_CONSENT = "awaiting_consent"
    DONE = "done"
    DECLINED = "declined"
    CANCELLED = "cancelled"


class MoneyMove(Sealed, table=True):
    __tablename__ = "money_move"
    unsealed = frozenset({"state", "answered_by", "transfer_id"})

    at: datetime = instant()
    user_id: int = refers("users")
    from_account_id: int = refers("account", index=True)
    to_account_id: int = refers("account", index=True)
    amount_minor: int = big()
    reason: str
    entry_id: int | None = big(default=None, unique=True)
    """The payment at the bank that it passes on."""
    state: MoveState = one_of(MoveState)
    answered_by: int | None = big(default=None)
    transfer_id: int | None = big(default=None)


class CommissionTariff(Sealed, table=True):
    """A client's. It applies to the deals after `after_deal_id`, until the next tariff does."""

    __tablename__ = "commission_tariff"

    account_id: int = refers("account", index=True)
    at: datetime = instant()
    after_deal_id: int = big()
    rate_units: int = big()
    least_minor: int = big()
    largest_minor: int | None = big()


class Commission(Sealed, table=True):
    """Of one client on one deal."""

    __tablename__ = "commission"
    __table_args__ = (
        UniqueConstraint("deal_id", "account_id"),
        Index("ix_commission_unpaid", "account_id", "id", sqlite_where=IS_UNPAID, postgresql_where=IS_UNPAID),
    )
    unsealed = frozenset({"transfer_id", "waived"})

    deal_id: int = refers("deal")
    account_id: int = refers("account", index=True)
    amount_minor: int = big()
    transfer_id: int | None = big(default=None)
    waived: bool = False
    """Its deal is annulled."""


class CommissionRun(Record, table=True):
    """The deals up to `last_deal_id` are charged, or wait in a step."""

    __tablename__ = "commission_run"

    last_deal_id: int = big()

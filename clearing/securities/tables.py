from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import UniqueConstraint

from core.base.subjects import Subject
from core.store.columns import Sealed, big, instant, one_of, refers


class Block(Sealed, table=True):
    __tablename__ = "security_block"
    unsealed = frozenset({"lifted_at"})

    security_id: int = refers("security", index=True)
    account_id: int = refers("account")
    units: int = big()
    reason: str
    at: datetime = instant()
    lifted_at: datetime | None = instant(default=None)

    @property
    def subject(self) -> str:
        return Subject.BLOCK.of(self.id)


class PayoutKind(StrEnum):
    COUPON = "coupon"
    REDEMPTION = "redemption"


class Payout(Sealed, table=True):
    __tablename__ = "payout"
    __table_args__ = (UniqueConstraint("security_id", "day", "kind"),)
    unsealed = frozenset({"paid_at"})

    security_id: int = refers("security")
    day: date
    kind: PayoutKind = one_of(PayoutKind)
    total_minor: int = big()
    paid_at: datetime | None = instant(default=None, index=True)


class PayoutLine(Sealed, table=True):
    """A holder as the payout's date began."""

    __tablename__ = "payout_line"

    payout_id: int = refers("payout", index=True)
    account_id: int = refers("account")
    units: int = big()
    amount_minor: int = big()


class FailedDeal(Sealed, table=True):
    """A deal in securities of which nothing has settled, or will."""

    __tablename__ = "failed_deal"
    unsealed = frozenset({"defaulter_account_id"})

    deal_id: int = refers("deal", unique=True)
    at: datetime = instant()
    defaulter_account_id: int | None = big(default=None)
    """Named by a clearing officer, where the exchange cannot see who was short (CLR-6)."""


class SecurityPledge(Sealed, table=True):
    """A member's own securities, pledged to the exchange (PLC-11). It has ended when
    nothing is held or on sale."""

    __tablename__ = "security_pledge"
    unsealed = frozenset(
        {
            "held_units",
            "placement_id",
            "proceeds_minor",
            "applied_minor",
            "sale_applied_minor",
            "sale_proceeds_minor",
        }
    )

    at: datetime = instant()
    account_id: int = refers("account", index=True)
    security_id: int = refers("security")
    units: int = big()
    held_units: int = big()
    placement_id: int | None = big(default=None)
    """Of the sale that is under way."""
    proceeds_minor: int = big(default=0)
    applied_minor: int = big(default=0)
    """What of the proceeds has gone to the member's debt."""
    sale_proceeds_minor: int | None = big(default=None)
    sale_applied_minor: int | None = big(default=None)
    """These two are the same for the latest sale alone."""

    @property
    def subject(self) -> str:
        return Subject.SECURITY_PLEDGE.of(self.id)


class Annulment(Sealed, table=True):
    """By a court or the exchange's council."""

    __tablename__ = "annulment"

    deal_id: int = refers("deal", unique=True)
    at: datetime = instant()
    authority: str
    reason: str
    file_id: int = refers("stored_file")


class RegisterPaper(Sealed, table=True):
    """The document on which option certificates were transferred."""

    __tablename__ = "register_paper"

    transfer_id: int = big(unique=True)
    file_id: int = refers("stored_file")

from datetime import date, datetime
from enum import StrEnum

from auctions.repo.states import RepoSide, State
from core.base.subjects import Subject
from core.base.text import Text
from core.store.columns import Sealed, big, instant, message, one_of, refers


class Repo(Sealed, table=True):
    __tablename__ = "repo"
    unsealed = frozenset({"state", "due_day", "terms_id", "proposal_id"})

    deal_id: int = big(unique=True)
    rulebook_id: int = refers("rulebook_version")
    security_id: int = refers("security")
    lender_account_id: int = refers("account", index=True)
    borrower_account_id: int = refers("account", index=True)
    quantity_units: int = big()
    price_units: int = big()
    haircut_units: int = big()
    first_day: date
    first_minor: int = big()
    state: State = one_of(State, index=True)
    due_day: date
    """Of the next leg, which an outage or the depository may have put off."""
    terms_id: int = big(default=0)
    proposal_id: int | None = big(default=None)

    @property
    def subject(self) -> str:
        return Subject.REPO.of(self.id)

    def account_on(self, side: RepoSide) -> int:
        return self.lender_account_id if side is RepoSide.LEND else self.borrower_account_id


class SecondLeg(Sealed, table=True):
    """As first agreed, as changed, or as one side has proposed it."""

    __tablename__ = "repo_second_leg"

    repo_id: int = refers("repo", index=True)
    side: RepoSide | None = one_of(RepoSide)
    rate_units: int = big()
    day: date
    minor: int = big()


class Entry(Sealed, table=True):
    __tablename__ = "repo_entry"

    repo_id: int = refers("repo", index=True)
    at: datetime = instant()
    text: Text = message()


class Income(Sealed, table=True):
    """A coupon whose holders were fixed while the lender had the securities (REPO-9)."""

    __tablename__ = "repo_income"

    repo_id: int = refers("repo", index=True)
    payout_id: int = refers("payout", index=True)
    minor: int = big()


class Default(Sealed, table=True):
    __tablename__ = "repo_default"

    repo_id: int = refers("repo")
    member_id: int = refers("member", index=True)
    day: date


class Registration(Sealed, table=True):
    """A line of the REPO register. The latest for a security stands."""

    __tablename__ = "repo_registration"

    security_id: int = refers("security", index=True)
    at: datetime = instant()
    haircut_units: int | None = big()
    """Null takes it out."""


class Limit(Sealed, table=True):
    """The latest for a member and side stands."""

    __tablename__ = "repo_limit"

    member_id: int = refers("member", index=True)
    at: datetime = instant()
    side: RepoSide = one_of(RepoSide)
    minor: int = big()


class OrderState(StrEnum):
    OPEN = "open"
    FILLED = "filled"
    CANCELLED = "cancelled"


class RepoOrder(Sealed, table=True):
    __tablename__ = "repo_order"
    unsealed = frozenset({"state", "remaining_units"})

    at: datetime = instant()
    session_id: int = refers("trading_session")
    security_id: int = refers("security")
    term: str
    account_id: int = refers("account", index=True)
    user_id: int = refers("users")
    side: RepoSide = one_of(RepoSide)
    rate_units: int = big()
    quantity_units: int = big()
    price_units: int = big()
    haircut_units: int = big()
    remaining_units: int = big()
    state: OrderState = one_of(OrderState, index=True)

    @property
    def subject(self) -> str:
        return Subject.REPO_ORDER.of(self.id)

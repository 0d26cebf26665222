"""The life of a REPO."""

from enum import StrEnum

from core.base.text import Text, _


class RepoSide(StrEnum):
    """The lender gives money, and so buys the securities in the first leg."""

    LEND = "lend"
    BORROW = "borrow"

    @property
    def other(self) -> "RepoSide":
        return RepoSide.BORROW if self is RepoSide.LEND else RepoSide.LEND


class State(StrEnum):
    AGREED = "agreed"
    OPENING = "opening"
    OPEN = "open"
    LATE = "late"
    CLOSING = "closing"
    REPAID = "repaid"
    ANNULLED = "annulled"
    NOT_REPAID = "not_repaid"
    NOT_RETURNED = "not_returned"
    BOTH_DEFAULTED = "both_defaulted"


S = State
MOVES: dict[State, tuple[State, ...]] = {
    S.AGREED: (S.OPENING, S.ANNULLED),
    S.OPENING: (S.OPEN, S.ANNULLED),
    S.OPEN: (S.CLOSING, S.LATE, S.NOT_RETURNED, S.BOTH_DEFAULTED),
    S.LATE: (S.CLOSING, S.NOT_REPAID),
    S.CLOSING: (S.REPAID, S.OPEN),
}
"""`OPENING` and `CLOSING` last only while an outside depository has a leg."""

STATE_NAMES: dict[State, Text] = {
    S.AGREED: _("Awaiting the first leg"),
    S.OPENING: _("The first leg is with the depository"),
    S.OPEN: _("Awaiting the second leg"),
    S.LATE: _("The borrower is late"),
    S.CLOSING: _("The second leg is with the depository"),
    S.REPAID: _("Repaid"),
    S.ANNULLED: _("Annulled"),
    S.NOT_REPAID: _("Not repaid: the lender keeps the securities"),
    S.NOT_RETURNED: _("The lender has not returned the securities"),
    S.BOTH_DEFAULTED: _("Both sides have defaulted"),
}
SIDE_NAMES: dict[RepoSide, Text] = {RepoSide.LEND: _("Lender"), RepoSide.BORROW: _("Borrower")}

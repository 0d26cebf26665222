"""The life of an auction."""

from enum import StrEnum

from core.base.refusal import conflict
from core.base.text import Text, _


class State(StrEnum):
    DRAFT = "draft"
    FILED = "filed"
    ANNOUNCED = "announced"
    LISTED = "listed"
    BIDDING = "bidding"
    REVIEW = "review"
    ACCEPTANCE = "acceptance"
    CONCLUDED = "concluded"
    DISCARDED = "discarded"
    REFUSED = "refused"
    FAILED = "failed"
    UNACCEPTED = "unaccepted"
    CANCELLED = "cancelled"


class Move(StrEnum):
    EDIT = "edit"
    DISCARD = "discard"
    FILE = "file"
    REFUSE = "refuse"
    ANNOUNCE = "announce"
    LIST = "list"
    POSTPONE = "postpone"
    OPEN = "open"
    CLOSE = "close"
    END_REVIEW = "end_review"
    ACCEPT = "accept"
    LAPSE = "lapse"
    FAIL = "fail"
    CANCEL = "cancel"
    INTERRUPT = "interrupt"
    RESUME = "resume"
    REOPEN = "reopen"
    """Somebody applied or withdrew after an early list (TND-5)."""
    WITHDRAW = "withdraw"
    DELAY = "delay"
    """Its deadlines moved, as a complaint had held it (TND-8)."""


class Ending(StrEnum):
    """Why an auction failed (the first three) or was cancelled (the rest)."""

    NO_LIST = "no_list"
    TOO_FEW_ADMITTED = "too_few_admitted"
    TOO_FEW_BIDDERS = "too_few_bidders"
    COURT_RULING = "court_ruling"
    TOO_FEW_APPLICATIONS = "too_few_applications"
    BUDGET_CUT = "budget_cut"
    OUTAGE = "outage"
    WITHDRAWN = "withdrawn"
    COMPLAINT = "complaint"


CANCELLATION_GROUNDS = (Ending.COURT_RULING, Ending.TOO_FEW_APPLICATIONS, Ending.BUDGET_CUT, Ending.OUTAGE)

S, M = State, Move
# fmt: off
MOVES: dict[State, dict[Move, State]] = {
    S.DRAFT:      {M.FILE: S.FILED,            M.EDIT: S.DRAFT,     M.DISCARD: S.DISCARDED},
    S.FILED:      {M.ANNOUNCE: S.ANNOUNCED,    M.REFUSE: S.REFUSED},
    S.ANNOUNCED:  {M.LIST: S.LISTED,           M.FAIL: S.FAILED,    M.POSTPONE: S.ANNOUNCED},
    S.LISTED:     {M.OPEN: S.BIDDING,          M.RESUME: S.LISTED,  M.POSTPONE: S.LISTED},
    S.BIDDING:    {M.CLOSE: S.REVIEW,          M.RESUME: S.LISTED,  M.FAIL: S.FAILED},
    S.REVIEW:     {M.END_REVIEW: S.ACCEPTANCE, M.RESUME: S.REVIEW},
    S.ACCEPTANCE: {M.ACCEPT: S.CONCLUDED,      M.RESUME: S.REVIEW,  M.LAPSE: S.UNACCEPTED},
}
# fmt: on

RUNNING = (S.ANNOUNCED, S.LISTED, S.BIDDING, S.REVIEW, S.ACCEPTANCE)
"""Public and not ended. An auction in any of these can also be cancelled, or interrupted by an outage."""
for _state in RUNNING:
    MOVES[_state] |= {M.CANCEL: S.CANCELLED, M.INTERRUPT: _state}

BEFORE_BIDDING = (S.ANNOUNCED, S.LISTED)
MOVES[S.LISTED][M.REOPEN] = S.ANNOUNCED
for _state in (S.FILED, *BEFORE_BIDDING):
    MOVES[_state][M.WITHDRAW] = S.CANCELLED
for _state in (*BEFORE_BIDDING, S.REVIEW):
    MOVES[_state][M.DELAY] = _state
REPEATABLE = (S.REFUSED, S.FAILED, S.UNACCEPTED, S.CANCELLED)

STATE_NAMES: dict[State, Text] = {
    S.DRAFT: _("Draft"),
    S.FILED: _("Awaiting the exchange's decision"),
    S.ANNOUNCED: _("Taking applications"),
    S.LISTED: _("Awaiting bidding"),
    S.BIDDING: _("Bidding"),
    S.REVIEW: _("Bids under review"),
    S.ACCEPTANCE: _("Awaiting acceptance"),
    S.CONCLUDED: _("Deal made"),
    S.DISCARDED: _("Discarded"),
    S.REFUSED: _("Refused"),
    S.FAILED: _("Failed"),
    S.UNACCEPTED: _("Not accepted"),
    S.CANCELLED: _("Cancelled"),
}
ENDING_NAMES: dict[Ending, Text] = {
    Ending.NO_LIST: _("The admitted list was not filed in time"),
    Ending.TOO_FEW_ADMITTED: _("Fewer than two participants were admitted"),
    Ending.TOO_FEW_BIDDERS: _("Fewer than two brokers placed bids"),
    Ending.COURT_RULING: _("A court's ruling"),
    Ending.TOO_FEW_APPLICATIONS: _("Too few applications"),
    Ending.BUDGET_CUT: _("A cut in the initiator's budget"),
    Ending.OUTAGE: _("An outage of the exchange"),
    Ending.WITHDRAWN: _("The initiator withdrew the request"),
    Ending.COMPLAINT: _("A complaint was upheld"),
}


def allows(state: State, move: Move) -> bool:
    return move in MOVES.get(state, {})


def has_ended(state: State) -> bool:
    return state not in MOVES


def require_state(state: State, allowed: bool, rule: str) -> None:
    if not allowed:
        text = _("This cannot be done now. The auction's stage is: {stage}.", stage=STATE_NAMES[state])
        raise conflict("wrong_stage", text, rule=rule)

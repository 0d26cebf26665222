"""The life of a case, and who may do what in it (ARB-2)."""

from enum import StrEnum

from core.base.text import Text, _


class State(StrEnum):
    AMICABLE = "amicable"
    CLAIMABLE = "claimable"
    RESPONSE = "response"
    PANEL = "panel"
    CHALLENGE = "challenge"
    HEARING = "hearing"
    DELIBERATION = "deliberation"
    DECIDED = "decided"
    """An award or a settlement is being signed, or waits to be carried out."""
    AWARDED = "awarded"
    SETTLED = "settled"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"
    REFUSED = "refused"


class Part(StrEnum):
    CLAIMANT = "claimant"
    RESPONDENT = "respondent"
    SECRETARY = "secretary"
    ARBITRATOR = "arbitrator"


class Move(StrEnum):
    CLAIM = "claim"
    RESPOND = "respond"
    APPOINT = "appoint"
    ACCEPT_PANEL = "accept_panel"
    CHALLENGE = "challenge"
    DECIDE_CHALLENGE = "decide_challenge"
    CALL_HEARING = "call_hearing"
    RECORD_HEARING = "record_hearing"
    SIGN_AWARD = "sign_award"
    DRAFT_AWARD = "draft_award"
    CARRY_OUT = "carry_out"
    ACCEPT_SETTLEMENT = "accept_settlement"
    DECLINE_OFFER = "decline_offer"
    WITHDRAW_OFFER = "withdraw_offer"
    OFFER_SETTLEMENT = "offer_settlement"
    SUBMIT = "submit"
    STEP_DOWN = "step_down"
    HAND_OVER = "hand_over"
    REFUSE = "refuse"
    WITHDRAW = "withdraw"


S, P = State, Part
COURSE = (S.AMICABLE, S.CLAIMABLE, S.RESPONSE, S.PANEL, S.CHALLENGE, S.HEARING, S.DELIBERATION, S.DECIDED)
ENDED = tuple(state for state in State if state not in COURSE)
UNDECIDED, _SEATED = COURSE[:-1], (S.PANEL, S.CHALLENGE, S.HEARING, S.DELIBERATION)
PARTIES = (P.CLAIMANT, P.RESPONDENT)

MOVES: dict[Move, tuple[tuple[Part, ...], tuple[State, ...]]] = {
    Move.CLAIM: ((P.CLAIMANT,), (S.CLAIMABLE,)),
    Move.RESPOND: ((P.RESPONDENT,), (S.RESPONSE,)),
    Move.APPOINT: ((P.SECRETARY,), (S.PANEL,)),
    Move.ACCEPT_PANEL: (PARTIES, (S.CHALLENGE,)),
    Move.CHALLENGE: (PARTIES, (S.CHALLENGE,)),
    Move.DECIDE_CHALLENGE: ((P.SECRETARY,), (S.PANEL, S.CHALLENGE)),
    Move.CALL_HEARING: ((P.SECRETARY,), (S.HEARING,)),
    Move.RECORD_HEARING: ((P.SECRETARY, P.ARBITRATOR), (S.HEARING,)),
    Move.SIGN_AWARD: ((P.ARBITRATOR,), (S.DELIBERATION,)),
    Move.DRAFT_AWARD: ((P.ARBITRATOR,), (S.DELIBERATION,)),
    Move.CARRY_OUT: ((P.SECRETARY,), (S.DECIDED,)),
    Move.ACCEPT_SETTLEMENT: (PARTIES, UNDECIDED),
    Move.DECLINE_OFFER: (PARTIES, UNDECIDED),
    Move.WITHDRAW_OFFER: (PARTIES, UNDECIDED),
    Move.OFFER_SETTLEMENT: (PARTIES, UNDECIDED),
    Move.SUBMIT: (PARTIES, UNDECIDED[:-1]),
    Move.STEP_DOWN: ((P.ARBITRATOR,), _SEATED),
    Move.HAND_OVER: ((P.SECRETARY,), COURSE),
    Move.REFUSE: ((P.SECRETARY,), (S.RESPONSE, S.PANEL)),
    Move.WITHDRAW: ((P.CLAIMANT,), UNDECIDED),
}

WHEN_TIME_IS_UP = {
    S.AMICABLE: S.CLAIMABLE,
    S.CLAIMABLE: S.LAPSED,
    S.RESPONSE: S.PANEL,
    S.CHALLENGE: S.HEARING,
}
"""A silent party stops nothing. In the other states the secretary or the panel is late, and is reminded."""

DAYS = {
    S.AMICABLE: "amicable_days",
    S.CLAIMABLE: "claim_days",
    S.RESPONSE: "response_days",
    S.PANEL: "panel_days",
    S.CHALLENGE: "challenge_days",
    S.HEARING: "hearing_days",
    S.DELIBERATION: "award_days",
}
"""The rulebook's key for each state's length."""

STATE_NAMES: dict[State, Text] = {
    S.AMICABLE: _("Time to settle amicably"),
    S.CLAIMABLE: _("Awaiting the claim"),
    S.RESPONSE: _("Awaiting the response"),
    S.PANEL: _("Forming the panel"),
    S.CHALLENGE: _("The panel can be challenged"),
    S.HEARING: _("Awaiting the hearing"),
    S.DELIBERATION: _("The panel deliberates"),
    S.DECIDED: _("Being carried out"),
    S.AWARDED: _("Award carried out"),
    S.SETTLED: _("Settled by agreement"),
    S.WITHDRAWN: _("Withdrawn"),
    S.LAPSED: _("No claim was brought"),
    S.REFUSED: _("Not for this arbitration"),
}

"""What the pages call the things of a case."""

from collections.abc import Collection

from app.pages.performance import words as performance
from arbitration.disputes import claims, panel, rulings
from arbitration.disputes.enforcement import CarryOut
from arbitration.disputes.history import Source
from arbitration.disputes.queries import FATE_NAMES
from arbitration.disputes.states import ENDED, STATE_NAMES, Move, State
from core.base.text import Text, _

FATES, STATES, STEPS = FATE_NAMES, STATE_NAMES, performance.STEPS
MOVES: dict[Move, Text] = {
    Move.CLAIM: claims.BringClaim.caption,
    Move.RESPOND: claims.Respond.caption,
    Move.SUBMIT: claims.Submit.caption,
    Move.WITHDRAW: claims.WithdrawCase.caption,
    Move.REFUSE: claims.RefuseClaim.caption,
    Move.APPOINT: panel.AppointPanel.caption,
    Move.ACCEPT_PANEL: panel.AcceptPanel.caption,
    Move.CHALLENGE: panel.ChallengeArbitrator.caption,
    Move.DECIDE_CHALLENGE: panel.DecideChallenge.caption,
    Move.STEP_DOWN: panel.StepDown.caption,
    Move.CALL_HEARING: panel.CallHearing.caption,
    Move.RECORD_HEARING: panel.RecordHearing.caption,
    Move.DRAFT_AWARD: rulings.DraftAward.caption,
    Move.SIGN_AWARD: rulings.SignAward.caption,
    Move.OFFER_SETTLEMENT: rulings.OfferSettlement.caption,
    Move.ACCEPT_SETTLEMENT: rulings.AcceptSettlement.caption,
    Move.DECLINE_OFFER: rulings.DeclineSettlement.caption,
    Move.WITHDRAW_OFFER: rulings.WithdrawSettlement.caption,
    Move.HAND_OVER: panel.HandOverCase.caption,
    Move.CARRY_OUT: CarryOut.caption,
}
DUTIES = (
    *(Move.CLAIM, Move.RESPOND, Move.DECIDE_CHALLENGE, Move.APPOINT, Move.ACCEPT_PANEL, Move.RECORD_HEARING),
    *(Move.CALL_HEARING, Move.SIGN_AWARD, Move.DRAFT_AWARD, Move.CARRY_OUT, Move.ACCEPT_SETTLEMENT),
)
"""The moves that bring a case on, the most pressing first."""
STAGES: dict[State, tuple[Text, Text]] = {
    State.AMICABLE: (_("Amicable talks"), _("Parties")),
    State.CLAIMABLE: (_("Claim"), _("Claimant")),
    State.RESPONSE: (_("Response"), _("Respondent")),
    State.PANEL: (_("Panel"), _("Secretary")),
    State.CHALLENGE: (_("Challenges"), _("Parties")),
    State.HEARING: (_("Hearing"), _("Secretary")),
    State.DELIBERATION: (_("Award"), _("Arbitrators")),
    State.DECIDED: (_("Carrying out"), _("The exchange")),
}
"""What happens in each, and who acts."""
SOURCES: dict[Source, Text] = {
    Source.ORDER: _("Order"),
    Source.SIGNED_ORDER: _("Signed order"),
    Source.NEGOTIATION: _("Negotiations"),
    Source.BID: _("Bid"),
    Source.DEAL: _("Deal"),
    Source.PERFORMANCE: _("Performance"),
}


def duty_of(moves: Collection[Move], has_signed: bool = False) -> Move | None:
    return None if has_signed else next((move for move in DUTIES if move in moves), None)


def tone_of(state: State) -> str:
    return "good" if state in (State.AWARDED, State.SETTLED) else "quiet" if state in ENDED else "info"

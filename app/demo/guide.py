"""The sandbox's bar, and its hint on who acts next in an auction."""

import re
from dataclasses import dataclass
from datetime import datetime

from app.demo import cast
from app.demo.cast import BUYER, PASSWORD, PERSONAS, SUPPLIER, Persona
from app.demo.tours import TOURS, Progress
from auctions.procurement.procedure import Procedure
from auctions.procurement.queries.duties import Action, duties
from auctions.procurement.states import State
from auctions.procurement.tables import Auction
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.days import MIDNIGHT
from core.store.deadlines import next_due


@dataclass(frozen=True)
class Step:
    """Either for a persona to take, or, without one, a wait that can be skipped."""

    text: Text
    path: str
    auction_id: int
    persona: Persona | None = None
    skip_to: datetime | None = None


@dataclass(frozen=True)
class Guide:
    next_event_at: datetime | None
    stay_at: str = "/desk"
    """Where a change of role leads."""
    step: Step | None = None
    progress: Progress | None = None

    personas = PERSONAS
    password = PASSWORD
    tours = TOURS


_DUTIES: dict[Action, tuple[Persona, str, Text]] = {
    Action.RESUME: (cast.AS_OPERATOR, "/resume", _("the operator gives the lost time back.")),
    Action.POSTPONE: (cast.AS_OPERATOR, "/postpone", _("the operator sets a new date.")),
    Action.FILE: (cast.AS_BUYERS_BROKER, "/file", _("the buyer's broker files the request.")),
    Action.ANNOUNCE: (cast.AS_OPERATOR, "/announce", _("the operator announces the auction.")),
    Action.APPLY: (cast.AS_SUPPLIER, "/apply", _("a supplier applies. Its rivals apply by themselves.")),
    Action.QUALIFY: (cast.AS_BUYER, "", _("the buyer admits or refuses each applicant below.")),
    Action.FILE_LIST: (cast.AS_BUYERS_BROKER, "/list", _("the buyer's broker files the admitted list.")),
    Action.DEPOSIT: (cast.AS_SUPPLIERS_BROKER, "/deposit", _("the supplier's broker places the deposit.")),
    Action.BID: (cast.AS_SUPPLIERS_BROKER, "/room", _("the supplier's broker bids against the rivals.")),
    Action.ACCEPT: (cast.AS_BUYERS_BROKER, "/accept", _("the buyer's broker accepts the winning bid.")),
}
"""In the order in which they are suggested."""

_WAITS: dict[State, Text] = {
    State.ANNOUNCED: _("applications close."),
    State.LISTED: _("bidding opens."),
    State.BIDDING: _("bid again if you like, then skip to the close."),
    State.REVIEW: _("the time for reviewing the bids runs out."),
}


def guide_for(context: Context, path: str, tour: str = "") -> Guide:
    found = re.fullmatch(r"/auctions/([0-9]+)(/room)?", path)
    if found is None:
        stay_at = path if path.startswith("/terminal/") else "/desk"
        return Guide(next_due(context, but=MIDNIGHT), stay_at, progress=Progress.read(tour))
    procedure = Procedure(context, context.get(Auction, int(found[1])))
    stay_at = f"/auctions/{procedure.auction.id}" if procedure.is_public else "/desk"
    is_buyers = procedure.initiator.account.code == BUYER.account and not procedure.auction.purchase_id
    progress = Progress.read(tour) if procedure.auction.purchase_id else None
    return Guide(next_due(context, but=MIDNIGHT), stay_at, _step(procedure) if is_buyers else None, progress)


def _step(procedure: Procedure) -> Step | None:
    auction, page = procedure.auction, f"/auctions/{procedure.auction.id}"
    if auction.deal_id is not None:
        text = _("the buyer's broker downloads the signed report from the deal's page.")
        return Step(text, f"/deals/{auction.deal_id}", auction.id, cast.AS_BUYERS_BROKER)
    waiting = _waiting_for_personas(procedure)
    for action, (persona, path, text) in _DUTIES.items():
        if action in waiting:
            return Step(text, page + path, auction.id, persona)
    if procedure.state in _WAITS:
        return Step(_WAITS[procedure.state], page, auction.id, skip_to=procedure.runs_out_at(procedure.state))
    return None


def _waiting_for_personas(procedure: Procedure) -> set[Action]:
    ours = (BUYER.account, SUPPLIER.account)
    waiting = {duty.action for duty in duties(procedure) if not duty.party or duty.party.account.code in ours}
    applicants = {procedure.party(application).account.code for application in procedure.applications()}
    if procedure.state is State.ANNOUNCED and SUPPLIER.account not in applicants:
        waiting.add(Action.APPLY)
    if any(procedure.party(bid).account.code == SUPPLIER.account for bid in procedure.bids()):
        waiting.discard(Action.BID)
    return waiting

"""Decisions on orders, offers, REPOs, placements and halts."""

from app.pages.decisions.reference import INSTRUMENT
from app.pages.decisions.terms import term_facts
from app.pages.names import market_name
from app.service.preconditions import Bases, Basis, Facts, Record, id_in
from auctions.book.orders import AmendOrder
from auctions.book.queries import show_order
from auctions.direct import negotiations, voice
from auctions.direct.cross import MakeCrossDeal
from auctions.direct.queries import show_negotiation
from auctions.direct.quotes import PostQuote
from auctions.direct.voice_queries import show_voice_deal
from auctions.placement.decisions import CancelPlacement
from auctions.placement.states import STATE_NAMES
from auctions.placement.tables import Placement
from auctions.pledges.queries import show_security_pledge
from auctions.pledges.sales import SellPledge
from auctions.repo import changes
from auctions.repo.queries import LegView, show_repo
from core.base.inputs import lookup_code
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.sessions.halts import ResumeTrading
from core.reference.sessions.status import Status


def order(context: Context, key: str) -> Facts:
    view = show_order(context, id_in(key))
    return {
        "remaining": (_("Remaining"), view.remaining),
        "filled": (_("Filled"), view.filled),
        "stop": (_("Stop price"), view.stop_price if view.stop_state == "waiting" else None),
    }


def negotiation(context: Context, key: str) -> Facts:
    latest = show_negotiation(context, id_in(key)).latest
    repo = latest.repo
    return {
        "price": (_("Unit price"), latest.price),
        "quantity": (_("Quantity"), latest.quantity),
        **term_facts("terms", latest.terms_in_words),
        "payment_terms": (_("Note on payment"), latest.payment_terms),
        "delivery_terms": (_("Delivery basis"), latest.delivery_terms),
        "rate": (_("Rate, % a year"), repo.rate_percent if repo else None),
        "first_day": (_("Day of the first leg"), repo.first_day if repo else None),
        "second_day": (_("Day of the second leg"), repo.second_day if repo else None),
    }


def voice_deal(context: Context, key: str) -> Facts:
    return {"brought": (_("Signed contract"), show_voice_deal(context, id_in(key)).brought_at)}


def _leg(leg: LegView | None) -> Text | None:
    return _("{amount} on {day}", amount=leg.amount, day=leg.day) if leg else None


def repo(context: Context, key: str) -> Facts:
    view = show_repo(context, id_in(key))
    return {
        "second": (_("Second leg"), _leg(view.second_leg)),
        "proposal": (_("Proposed change"), _leg(view.proposal)),
        "early": (_("Repaid early"), _leg(view.early)),
        "penalty": (_("Penalty if repaid today"), view.penalty),
    }


def placement(context: Context, key: str) -> Facts:
    return {"stage": (_("Stage"), STATE_NAMES[context.get(Placement, id_in(key)).state])}


def security_pledge(context: Context, key: str) -> Facts:
    view = show_security_pledge(context, id_in(key))
    return {"debt": (_("Overdue"), view.debt), "held": (_("Quantity"), view.held)}


def halts(context: Context, _key: str) -> Facts:
    """They are public."""
    facts: Facts = {}
    for (market, instrument_id), reason in Status.load(context.session).halts.items():
        code = context.get(Instrument, instrument_id).code if instrument_id else None
        facts[code or market] = (_("Halt of {scope}", scope=code or market_name(market)), reason)
    return facts


def _scope(command: ResumeTrading) -> list[str]:
    return [lookup_code(command.instrument) if command.instrument else command.market]


_OFFER = Basis(Record(negotiation, ["/negotiations/*"], ["/negotiations/*"]), "negotiation_id")
_GOODS = Basis(INSTRUMENT, "instrument", ["deal"])
_CONTRACT = Basis(Record(voice_deal, ["/voice-deals/*"], ["/voice-deals/*"]), "voice_id")
REPO = Record(repo, ["/repos/*"], ["/repos/*"])
_CHANGE = Basis(REPO, "repo_id", ["second", "proposal"])

BASES: Bases = {
    # A new price alone applies to whatever remains.
    AmendOrder: Basis(
        Record(order, ["/orders/*"], ["/orders/*"]),
        "order_id",
        lambda command: ["stop"] if command.quantity is None else (),
    ),
    negotiations.MakeOffer: _GOODS,
    PostQuote: _GOODS,
    MakeCrossDeal: _GOODS,
    voice.EnterVoiceDeal: _GOODS,
    negotiations.CounterOffer: _OFFER,
    negotiations.AcceptOffer: _OFFER,
    negotiations.DeclineOffer: _OFFER,
    negotiations.WithdrawOffer: _OFFER,
    voice.RegisterContract: _CONTRACT,
    voice.ReturnContract: _CONTRACT,
    changes.ProposeRepoChange: _CHANGE,
    changes.AcceptRepoChange: _CHANGE,
    changes.DeclineRepoChange: _CHANGE,
    changes.RepayRepoEarly: Basis(REPO, "repo_id", ["second", "early"]),
    changes.RepayRepo: Basis(REPO, "repo_id", ["second", "penalty"]),
    CancelPlacement: Basis(Record(placement, ["/placements/*/cancel"], ["/placements/*"]), "placement_id"),
    SellPledge: Basis(Record(security_pledge, ["/security-pledges/*"], ["/security-pledges/*"]), "pledge_id"),
    ResumeTrading: Basis(Record(halts, ["/console/resume"], ["/public/halts"]), facts=_scope),
}

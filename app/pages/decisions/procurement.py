"""Decisions on an auction, and bids."""

from decimal import Decimal

from app.pages import names
from app.pages.decisions.terms import term_facts
from app.service.preconditions import Bases, Basis, Facts, Record, Values, id_in
from auctions.procurement import applications, bids, decisions, interruptions, requests
from auctions.procurement.bidding import Direction
from auctions.procurement.queries.detail import AuctionView, show_auction
from auctions.procurement.queries.room import own_standing
from auctions.procurement.states import STATE_NAMES, State
from auctions.procurement.tables import Standing
from core.base.text import _
from core.reference.context import Context

_AS_TYPED = {
    "lot": _("Name of the lot"),
    "description": _("Characteristics"),
    "quantity": _("Quantity"),
    "unit": _("Unit"),
    "start_price": _("Start price"),
    "local_content_percent": _("Least local content"),
    "vat_percent": _("VAT rate"),
    "payment_terms": _("Note on payment"),
    "delivery_terms": _("Delivery basis"),
    "delivery_place": _("Place of delivery"),
    "delivery_time": _("Note on delivery"),
    "liability": _("Liability"),
    "contract": _("Main terms of the draft contract"),
    "day": _("Proposed date"),
    "qualification": _("Qualification requirements"),
    "qualification_papers": _("Papers that prove them"),
    "deposit": _("Deposit"),
    "step": _("Least step"),
    "contacts": _("Contacts for questions"),
}
_STANDING = (Standing.PENDING, Standing.ADMITTED)


def auction(context: Context, key: str) -> Facts:
    view = show_auction(context, id_in(key))
    admitted = [one.name for one in view.applications if one.standing is Standing.ADMITTED]
    own = [one.name for one in view.applications if one.own and one.standing in _STANDING]
    return {
        **(_draft(view) if view.state is State.DRAFT else {}),
        "stage": (_("Stage"), STATE_NAMES[view.state]),
        "opens": (_("Bidding opens"), view.timetable.opens_at if view.timetable else None),
        "admitted": (_("Admitted participants"), "\n".join(admitted)),
        "own": (_("On behalf of"), "\n".join(own)),
        "payable": (_("Total of the deal"), view.payable),
        **{
            f"papers.{one.id}": (_("Papers"), len(one.papers) if one.standing is Standing.PENDING else None)
            for one in view.applications
        },
    }


def _draft(view: AuctionView) -> Facts:
    terms, answers = view.terms, {True: _("Yes"), False: _("No")}
    facts: Facts = {name: (label, getattr(terms, name)) for name, label in _AS_TYPED.items()} | {
        "direction": (_("Kind"), names.DIRECTIONS[terms.direction]),
        **term_facts("terms", view.terms_in_words),
        "net_of_vat": (_("Prices are net of VAT"), answers[terms.net_of_vat]),
        "security": (_("The initiator's own security"), names.SECURITIES[terms.security]),
        "visibility": (_("What bidders see"), names.VISIBILITIES[terms.visibility]),
        "extension": (_("Extension"), answers[terms.extension]),
        "files": (_("Attachments"), "\n".join(f"{one.name} (№{one.id})" for one in view.attachments)),
    }
    return {f"draft.{name}": fact for name, fact in facts.items()}


def room(context: Context, key: str) -> Facts:
    """A sealed auction's best price is not among them, so a refusal tells nothing of it."""
    view = own_standing(context, id_in(key))
    return {
        "best": (_("Best price"), view.best_price),
        "own": (_("Your last bid"), view.last_own_price),
        "direction": (_("Kind"), view.direction.value),
    }


def has_lost_its_point(bid: bids.PlaceBid, was: Values, now: Values) -> bool:
    """A bid that would still lead goes through, whoever has bid meanwhile: the last seconds count."""

    def leads(best: object) -> bool:
        if not (isinstance(best, Decimal) and bid.price.is_finite()):
            return True
        return bid.price < best if now["direction"] == Direction.DESCENDING else bid.price > best

    return was.get("own") != now.get("own") or (leads(was.get("best")) and not leads(now.get("best")))


AUCTION = Record(auction, ["/auctions/*"], ["/auctions/*"])
ROOM = Record(room, ["/auctions/*/room"], ["/auctions/*/room"])
_DRAFT = Basis(AUCTION, "auction_id", ["draft"])
_OWN_APPLICATION = Basis(AUCTION, "auction_id", ["own"])
_PAPERS = Basis(AUCTION, "auction_id", lambda command: [f"papers.{command.application_id}"])
_TIMING = Basis(AUCTION, "auction_id", ["stage", "opens"])

BASES: Bases = {
    requests.EditRequest: _DRAFT,
    requests.DiscardRequest: _DRAFT,
    requests.FileRequest: _DRAFT,
    applications.AddPapers: _OWN_APPLICATION,
    applications.WithdrawApplication: _OWN_APPLICATION,
    applications.PlaceDeposit: _OWN_APPLICATION,
    applications.AdmitApplicant: _PAPERS,
    applications.RefuseApplicant: _PAPERS,
    applications.FileList: Basis(AUCTION, "auction_id", ["admitted"]),
    decisions.PostponeAuction: _TIMING,
    decisions.CancelAuction: Basis(AUCTION, "auction_id", ["stage", "opens", "admitted"]),
    interruptions.ResumeAuction: _TIMING,
    bids.AcceptBid: Basis(AUCTION, "auction_id", ["payable"]),
    bids.PlaceBid: Basis(ROOM, "auction_id", matters=has_lost_its_point),
}

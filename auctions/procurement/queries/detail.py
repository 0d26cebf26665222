"""One auction in full. To the public this is the announcement."""

from datetime import date, datetime, time
from decimal import Decimal

from msgspec import Struct, field
from sqlmodel import col, select

from auctions.procurement.bidding import Direction
from auctions.procurement.decisions import earliest_new_day
from auctions.procurement.procedure import Procedure, procedure_of
from auctions.procurement.queries import papers
from auctions.procurement.queries.duties import Action, open_actions
from auctions.procurement.queries.outcome import has_outcome
from auctions.procurement.queries.papers import ApplicationView, FileView
from auctions.procurement.queries.room import has_bid_report, may_enter
from auctions.procurement.queries.timeline import Stage, timeline
from auctions.procurement.questions import QuestionView, visible_questions
from auctions.procurement.requests import repeat_of, terms_of
from auctions.procurement.states import Ending, Move, State
from auctions.procurement.tables import Auction, RefusalGround, Standing, Step
from auctions.procurement.terms import Terms
from auctions.procurement.timetable import Timetable
from clearing.performance.schedule import DueView, planned_schedule
from core.base.access import Role
from core.base.money import MONEY, RATE
from core.base.text import _
from core.reference.context import Context
from core.reference.rulebooks.schema import ExtensionRules
from core.reference.terms.figures import usual_terms_of
from core.reference.terms.wording import TermLine, terms_in_words

_NOTABLE = (Move.REFUSE, Move.POSTPONE, Move.CANCEL, Move.INTERRUPT, Move.RESUME, Move.WITHDRAW, Move.DELAY)


class Initiator(Struct):
    name: str
    tax_id: str
    address: str
    iban: str
    bank: str
    broker: str


class Notable(Struct):
    """A decision or incident that changed the auction's course, with the reason given."""

    at: datetime
    move: Move
    note: str


class NotAdmitted(Struct):
    name: str | None
    """Once names are public."""
    ground: RefusalGround


class Scheduling(Struct):
    """What the operator is offered when it sets or moves the date."""

    earliest_day: date
    opens: time
    bidding_minutes: int


class AuctionView(Struct):
    id: int
    number: str
    revision: int
    state: State
    interrupted: bool
    ending: Ending | None
    initiator: Initiator
    terms: Terms
    extension: ExtensionRules | None
    attachments: list[FileView]
    rulebook_id: int
    published_at: datetime | None
    timetable: Timetable | None
    timeline: list[Stage]
    notables: list[Notable]
    questions: list[QuestionView]
    admitted: list[str]
    """The published list: names where the terms show them, else bidders' codes."""
    applications: list[ApplicationView]
    repeats_id: int | None
    repeated_as_id: int | None
    winning_price: Decimal | None
    """For those who get the bid report."""
    deal_id: int | None
    """For the deal's parties and the exchange."""
    has_room: bool
    has_bid_report: bool
    has_outcome: bool
    actions: list[Action]
    scheduling: Scheduling | None
    terms_in_words: list[TermLine] = field(default_factory=list)
    """What the deal is performed on: the request's figures, or else the rulebook's."""
    schedule: list[DueView] = field(default_factory=list)
    """What they come to, at the start price and for a deal on the day of bidding."""
    payable: Decimal | None = None
    """While the winning bid awaits acceptance, the total of the deal that it would make."""
    not_admitted: list[NotAdmitted] = field(default_factory=list)
    """Published with the list (TND-5)."""
    purchase_id: int | None = None


def show_auction(context: Context, auction_id: int) -> AuctionView:
    procedure = procedure_of(context, auction_id)
    auction, actions, reported = procedure.auction, open_actions(procedure), has_bid_report(procedure)
    steps = list(
        context.session.exec(select(Step).where(Step.auction_id == auction_id).order_by(col(Step.id)))
    )
    winning = procedure.winning_bid() if auction.winning_bid_id else None
    has_won = winning is not None and procedure.party(winning).is_own(context.actor)
    repeated = Procedure(context, context.get(Auction, auction.repeats_id)) if auction.repeats_id else None
    terms, is_awaited = procedure.terms, auction.state in (State.REVIEW, State.ACCEPTANCE)
    day = context.calendar.day_of(procedure.timetable.opens_at) if procedure.is_public else terms.day
    return AuctionView(
        id=auction.id,
        number=procedure.number,
        revision=auction.terms_id,
        state=auction.state,
        interrupted=procedure.is_interrupted,
        ending=auction.ending,
        initiator=_initiator(procedure),
        terms=terms_of(procedure.terms),
        extension=procedure.rules.extension if procedure.terms.extension else None,
        attachments=papers.attachments(procedure),
        rulebook_id=auction.rulebook_id,
        published_at=auction.published_at,
        timetable=procedure.timetable if procedure.is_public else None,
        timeline=timeline(procedure, steps),
        notables=[Notable(step.at, step.move, step.note) for step in steps if step.move in _NOTABLE],
        questions=visible_questions(procedure),
        admitted=_admitted(procedure),
        not_admitted=_not_admitted(procedure),
        purchase_id=auction.purchase_id,
        applications=papers.visible_applications(procedure),
        repeats_id=_id_if_visible(repeated),
        repeated_as_id=_id_if_visible(repeat_of(procedure)),
        winning_price=MONEY.decimal(winning.price_minor) if winning and reported else None,
        deal_id=auction.deal_id if reported or has_won else None,
        has_room=may_enter(procedure),
        has_bid_report=reported,
        has_outcome=has_outcome(procedure),
        actions=actions,
        scheduling=_scheduling(procedure) if {Action.ANNOUNCE, Action.POSTPONE} & set(actions) else None,
        terms_in_words=[
            *terms_in_words(terms.settlement or usual_terms_of(procedure.rulebook)),
            _vat(procedure),
        ],
        schedule=planned_schedule(
            context, procedure.rulebook, terms.settlement, day, terms.start_minor, terms.quantity_units
        ),
        payable=MONEY.decimal(procedure.payable_minor(winning))
        if winning and reported and is_awaited
        else None,
    )


def _vat(procedure: Procedure) -> TermLine:
    """CLR-13."""
    percent = RATE.trimmed(procedure.vat_rate_units())
    text = _(
        "Bids are compared as paid. A seller that is registered for VAT includes it, at {percent} %.",
        percent=percent,
    )
    if procedure.terms.net_of_vat:
        text = _(
            "The start price and the bids are net of VAT. "
            "If the winner is registered for it, {percent} % is added.",
            percent=percent,
        )
    elif procedure.terms.direction is Direction.ASCENDING and not procedure.initiator.company.vat_registered:
        text = _("No VAT: the seller is not registered for it")
    return TermLine(_("VAT"), text)


def _initiator(procedure: Procedure) -> Initiator:
    terms = procedure.terms
    return Initiator(
        name=terms.initiator_name,
        tax_id=procedure.initiator.company.tax_id,
        address=terms.initiator_address,
        iban=terms.initiator_iban,
        bank=terms.initiator_bank,
        broker=terms.broker_name,
    )


def _admitted(procedure: Procedure) -> list[str]:
    listed = [row for row in procedure.applications(Standing.ADMITTED) if row.bidder]
    if procedure.names_are_public:
        return sorted(procedure.party(row).company.name for row in listed)
    return [row.bidder for row in listed if row.bidder]


def _not_admitted(procedure: Procedure) -> list[NotAdmitted]:
    if not procedure.is_public or procedure.state in (State.ANNOUNCED, State.CANCELLED):
        return []
    latest, is_named = {one.account_id: one for one in procedure.applications()}, procedure.names_are_public
    return [
        NotAdmitted(procedure.party(one).company.name if is_named else None, one.ground)
        for one in latest.values()
        if one.ground
    ]


def _id_if_visible(other: Procedure | None) -> int | None:
    return other.auction.id if other is not None and other.is_visible else None


def scheduling_of(context: Context, auction_id: int) -> Scheduling:
    context.actor.require({Role.OPERATOR})
    return _scheduling(procedure_of(context, auction_id))


def _scheduling(procedure: Procedure) -> Scheduling:
    rules = procedure.rules
    minutes = procedure.auction.bidding_minutes or rules.bidding_minutes
    return Scheduling(earliest_new_day(procedure), rules.opens_at, minutes)

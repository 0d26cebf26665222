"""Negotiations, as their two members, a side's client and the exchange see them (GEN-7)."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct, field
from sqlalchemy import ColumnElement, true
from sqlmodel import col, or_, select

from auctions.direct.repo_terms import RepoOffer, price_unit, repo_offer, stated_total_minor
from auctions.direct.states import MOVES, By, NegotiationState, Reply
from auctions.direct.tables import Negotiation, NegotiationStep
from auctions.sides import OrderSide
from clearing.performance.schedule import DueView, planned_schedule
from core.base.access import MEMBER_STAFF, STAFF, USERS, Actor, Mode, Role
from core.base.ids import present
from core.base.money import MONEY, price_of, quantity_of, total_minor
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of, numbered
from core.reference.context import Context
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.parties import party_of, visible_accounts
from core.reference.members.tables import Account, Member, User
from core.reference.rulebooks.schema import Rulebook
from core.reference.sessions.tables import TradingSession
from core.reference.terms.figures import SettlementTerms, usual_terms_of
from core.reference.terms.wording import TermLine, terms_in_words
from core.store.paging import Page, PageQuery, page_of


class StepView(Struct):
    id: int
    at: datetime
    move: Reply
    side: OrderSide | None
    trader: str | None
    price: Decimal
    quantity: Decimal
    total: Decimal
    payment_terms: str
    delivery_terms: str
    note: str
    repo: RepoOffer | None
    settlement: SettlementTerms | None = None
    terms_in_words: list[TermLine] = field(default_factory=list)


class NegotiationView(Struct):
    id: int
    number: str
    state: NegotiationState
    instrument: str
    goods: str
    unit: str
    price_unit: str
    buyer: str
    seller: str
    """The two members' names. Their clients are named in the deal."""
    own_side: OrderSide | None
    own_account: str | None
    latest: StepView
    """The terms that stand or stood last. Its `id` is the `offer_id` of an answer."""
    lapses_at: datetime
    moves: list[Reply]
    """What the reader may do."""
    deal_id: int | None
    steps: list[StepView]
    """Oldest first. Empty in a list."""
    schedule: list[DueView] = field(default_factory=list)
    """What the latest terms come to. Empty in a list."""


def _visible(actor: Actor) -> ColumnElement[bool]:
    actor.require(USERS)
    if actor.role is Role.CLIENT:
        own = select(Account.id).where(visible_accounts(actor))
        return or_(col(Negotiation.buyer_account_id).in_(own), col(Negotiation.seller_account_id).in_(own))
    return (
        true()
        if actor.is_staff
        else or_(Negotiation.buyer_id == actor.member_id, Negotiation.seller_id == actor.member_id)
    )


def _step_view(context: Context, instrument_id: int, rulebook: Rulebook, step: NegotiationStep) -> StepView:
    return StepView(
        id=step.id,
        at=step.at,
        move=step.move,
        side=step.side,
        trader=context.get(User, step.user_id).name if step.side and step.user_id else None,
        price=price_of(step.price_units),
        quantity=quantity_of(step.quantity_units),
        total=MONEY.decimal(stated_total_minor(context, instrument_id, step)),
        payment_terms=step.payment_terms,
        delivery_terms=step.delivery_terms,
        note=step.note,
        repo=repo_offer(context, instrument_id, step),
        settlement=step.settlement,
        terms_in_words=terms_in_words(step.settlement or usual_terms_of(rulebook)),
    )


def _view(context: Context, row: Negotiation, steps: list[NegotiationStep]) -> NegotiationView:
    actor, goods = context.actor, context.get(Specification, row.specification_id)
    latest = context.get(NegotiationStep, row.latest_id)
    side = next((side for side in OrderSide if row.member_on(side) == actor.member_id), None)
    account_id = row.account_on(side) if side else None
    may_move = actor.role is Role.TRADER and actor.mode is Mode.TRADE and row.state is NegotiationState.OPEN
    part = By.AUTHOR if latest.side is side else By.ADDRESSEE
    session, total = (
        context.get(TradingSession, row.session_id),
        total_minor(latest.price_units, latest.quantity_units),
    )
    rulebook = context.reference.versions[present(session.rulebook_id)].rules
    return NegotiationView(
        id=row.id,
        number=number_of(Subject.NEGOTIATION.of(row.id)),
        state=row.state,
        instrument=context.get(Instrument, goods.instrument_id).code,
        goods=goods.name,
        unit=goods.unit,
        price_unit=price_unit(context, goods.instrument_id, latest),
        buyer=context.get(Member, row.buyer_id).name,
        seller=context.get(Member, row.seller_id).name,
        own_side=side,
        own_account=party_of(context, account_id).account.code if account_id else None,
        latest=_step_view(context, goods.instrument_id, rulebook, latest),
        lapses_at=session.closes_at,
        moves=[
            move
            for move, (by, _state) in MOVES.items()
            if may_move and by is part and move is not Reply.OFFER
        ],
        deal_id=row.deal_id,
        steps=[_step_view(context, goods.instrument_id, rulebook, step) for step in steps],
        schedule=planned_schedule(
            context, rulebook, latest.settlement, session.day, total, latest.quantity_units
        )
        if steps
        else [],
    )


def show_negotiation(context: Context, negotiation_id: int) -> NegotiationView:
    row = context.get(Negotiation, negotiation_id)
    if (
        context.session.exec(
            select(Negotiation.id).where(Negotiation.id == row.id, _visible(context.actor))
        ).first()
        is None
    ):
        raise not_found()
    steps = (
        select(NegotiationStep)
        .where(NegotiationStep.negotiation_id == row.id)
        .order_by(col(NegotiationStep.id))
    )
    return _view(context, row, list(context.session.exec(steps)))


def list_negotiations(
    context: Context, browse: PageQuery, *, only_open: bool = False
) -> Page[NegotiationView]:
    query = (
        select(Negotiation)
        .join(Specification, col(Specification.id) == Negotiation.specification_id)
        .where(_visible(context.actor))
        .where(
            or_(browse.matches(Specification.name), Negotiation.id == numbered("negotiation", browse.search))
        )
    )
    query = query.where(Negotiation.state == NegotiationState.OPEN) if only_open else query
    return page_of(context, Negotiation, query, browse, lambda row: _view(context, row, []))


class Counterparty(Struct):
    code: str
    name: str


def list_counterparties(context: Context) -> list[Counterparty]:
    """The other members, to whom an offer can go."""
    context.actor.require(STAFF | MEMBER_STAFF)
    members = context.session.exec(select(Member).order_by(Member.name))
    return [
        Counterparty(member.code, member.name) for member in members if member.id != context.actor.member_id
    ]

"""What a reader can do with a purchase, and what of that waits on its desk."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from typing import Any

from msgspec import Struct
from sqlmodel import col, or_, select

from auctions.procurement.procedure import IS_LIVE, Procedure
from auctions.procurement.states import BEFORE_BIDDING, RUNNING, State
from auctions.procurement.tables import Application, Auction, Standing
from auctions.tenders.admission import lots_to_list
from auctions.tenders.applying import applications_in, deposits_due
from auctions.tenders.committee import committee_of, yet_to_sign
from auctions.tenders.loaded import LoadedPurchase
from auctions.tenders.tables import Purchase, PurchaseState
from core.base.access import Mode, Role
from core.reference.context import Context
from core.reference.members.parties import own_rows
from core.reference.members.tables import Account


class PurchaseAction(StrEnum):
    FILE = "file"
    TERMS = "terms"
    DISCARD = "discard"
    ANNOUNCE = "announce"
    REFUSE = "refuse"
    ACCEPT = "accept"
    ADMISSION = "admission"
    LISTS = "lists"
    SIGN = "sign"
    DEPOSITS = "deposits"
    APPLY = "apply"
    BID = "bid"
    POSTPONE = "postpone"
    WITHDRAW = "withdraw"
    COPY = "copy"


def own_applications(purchase: LoadedPurchase, *conditions: Any) -> Sequence[Any]:
    actor = purchase.context.actor
    if actor.role not in (Role.CLIENT, Role.TRADER, Role.MEMBER_ADMIN):
        return []
    return applications_in(
        purchase.context, purchase.row.id, own_rows(actor, Account.member_id, Account.client_id), *conditions
    )


def open_actions(purchase: LoadedPurchase) -> list[PurchaseAction]:
    """The most pressing first. Commands check all of it again."""
    actor, row, do = purchase.context.actor, purchase.row, PurchaseAction
    is_trader, before = actor.role is Role.TRADER, purchase.lots_in(*BEFORE_BIDDING)
    possible: dict[PurchaseAction, object] = {}
    if actor.mode is Mode.VIEW or row.state is PurchaseState.DISCARDED:
        return []
    if actor.role is Role.OPERATOR:
        filed = purchase.lots_in(State.FILED)
        possible = {do.ANNOUNCE: filed, do.REFUSE: filed, do.POSTPONE: before}
    elif actor.role in (Role.TRADER, Role.CLIENT) and purchase.is_own and row.state is PurchaseState.DRAFT:
        possible = {
            do.FILE: is_trader and row.terms and not row.is_template,
            do.TERMS: True,
            do.COPY: True,
            do.DISCARD: True,
        }
    elif actor.role in (Role.TRADER, Role.CLIENT) and purchase.is_own:
        has_opened = purchase.lots_in(
            State.BIDDING, State.REVIEW, State.ACCEPTANCE, State.CONCLUDED, State.UNACCEPTED
        )
        possible = {
            do.ACCEPT: is_trader and purchase.lots_in(State.ACCEPTANCE),
            do.LISTS: is_trader and lots_to_list(purchase),
            do.SIGN: row.listed_with_vote
            and actor.user_id in yet_to_sign(purchase.context, row, row.listed_with_vote),
            do.ADMISSION: row.published_at,
            do.WITHDRAW: is_trader and (before or purchase.lots_in(State.FILED)) and not has_opened,
            do.COPY: True,
        }
    elif is_trader and _lots_to_bid_on(purchase):
        possible = {do.BID: True}
    elif actor.role in (Role.TRADER, Role.CLIENT) and before and actor.member_id != purchase.buyer.member.id:
        free = set(before) - {one.lot for one in own_applications(purchase, IS_LIVE)}
        is_open = free and Procedure(purchase.context, purchase.auctions[max(free)]).takes_applications
        possible = {do.DEPOSITS: is_trader and deposits_due(purchase), do.APPLY: is_open}
    return [action for action, is_possible in possible.items() if is_possible]


def _lots_to_bid_on(purchase: LoadedPurchase) -> list[int]:
    open_now = set(purchase.lots_in(State.BIDDING))
    own = own_applications(purchase, Application.standing == Standing.ADMITTED) if open_now else ()
    return [one.lot for one in own if one.lot in open_now]


class PurchaseTask(Struct):
    purchase_id: int
    number: str
    title: str
    action: PurchaseAction
    due_at: datetime | None


def purchase_tasks(context: Context) -> list[PurchaseTask]:
    """What waits for the reader in a purchase as a whole."""
    actor = context.actor
    if actor.role not in (Role.OPERATOR, Role.TRADER, Role.CLIENT):
        return []
    states = (State.FILED,) if actor.is_staff else RUNNING
    lots = select(Auction.purchase_id).where(col(Auction.state).in_(states))
    query = select(Purchase).join(Account).where(col(Purchase.id).in_(lots))
    if not actor.is_staff:
        own = own_rows(actor, Account.member_id, Account.client_id)
        applied = lots.join(Application).where(
            IS_LIVE, col(Application.account_id).in_(select(Account.id).where(own).correlate(None))
        )
        drafted = (col(Purchase.state) == PurchaseState.DRAFT) & col(Purchase.is_template).is_(False)
        query = (
            select(Purchase)
            .join(Account)
            .where(or_(own & (drafted | col(Purchase.id).in_(lots)), col(Purchase.id).in_(applied)))
        )
    found = (
        LoadedPurchase(context, row) for row in context.session.exec(query.order_by(col(Purchase.id))).all()
    )
    return [
        PurchaseTask(one.row.id, one.number, one.row.title, *duty) for one in found for duty in _duties(one)
    ]


def _duties(purchase: LoadedPurchase) -> list[tuple[PurchaseAction, datetime | None]]:
    context, do, found = purchase.context, PurchaseAction, list[tuple[PurchaseAction, datetime | None]]()

    def first(*states: State) -> Procedure:
        return Procedure(context, purchase.auctions[purchase.lots_in(*states)[0]])

    for action in open_actions(purchase):
        if action in (do.FILE, do.SIGN) or (action is do.TERMS and purchase.row.terms is None):
            found.append((action, None))
        elif action is do.ANNOUNCE:
            found.append((action, first(State.FILED).auction.decision_due_at))
        elif action is do.LISTS or (action is do.ADMISSION and _waits_for_the_reader(purchase)):
            found.append((action, first(State.ANNOUNCED).timetable.list_due_at))
        elif action is do.DEPOSITS and context.now < (
            due_at := first(*BEFORE_BIDDING).timetable.deposits_due_at
        ):
            found.append((action, due_at))
        elif action is do.BID:
            found.append((action, first(State.BIDDING).timetable.closes_at))
        elif action is do.ACCEPT:
            found.append((action, first(State.ACCEPTANCE).timetable.acceptance_ends_at))
    return found


def _waits_for_the_reader(purchase: LoadedPurchase) -> bool:
    context, seats = purchase.context, committee_of(purchase.context, purchase.row.account_id)
    waiting = (
        select(Application.id)
        .join(Auction)
        .where(
            Auction.purchase_id == purchase.row.id,
            Auction.state == State.ANNOUNCED,
            Application.standing == Standing.PENDING,
        )
    )
    return (not seats or context.actor.user_id in seats) and context.session.exec(
        waiting.limit(1)
    ).first() is not None

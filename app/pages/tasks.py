"""What waits for a reader, from every regime, for its desk."""

from collections.abc import Iterator

from app.pages import (
    bank,
    cases,
    custody,
    derivatives,
    documents,
    fees,
    ledger,
    membership,
    names,
    performance,
    regulator,
    securities,
    supervision,
    tender_words,
    tenders,
)
from app.pages.brokerage import money
from app.pages.placements import requests as placement_requests
from app.pages.task import MOST_OF_A_KIND, Task
from app.pages.trading import state_purchases
from auctions.direct.queries import list_negotiations
from auctions.direct.states import Reply
from auctions.direct.voice_queries import ContractState, list_voice_deals
from auctions.procurement.queries.duties import Action, list_tasks
from auctions.tenders.duties import PurchaseAction
from core.base.access import Mode, Role
from core.base.text import _
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.sessions.status import Status
from core.store.paging import PageQuery


def tasks_of(context: Context) -> list[Task]:
    """The most urgent first: halts, then by deadline."""
    if context.actor.mode is Mode.VIEW:
        return []
    if context.actor.role in (Role.SECRETARY, Role.ARBITRATOR):
        return list(cases.tasks(context))
    sources = (
        _in_auctions,
        tenders.tasks,
        _in_negotiations,
        _in_voice_deals,
        state_purchases.tasks,
        placement_requests.tasks,
        bank.tasks,
        money.tasks,
        performance.tasks,
        custody.tasks,
        securities.tasks,
        fees.tasks,
        ledger.tasks,
        documents.tasks,
        regulator.tasks,
        membership.tasks,
        cases.tasks,
        supervision.tasks,
        derivatives.tasks,
    )
    dated = _with_one_for_bidding([task for source in sources for task in source(context)])
    return [
        *_in_halts(context),
        *sorted(dated, key=lambda task: (task.due_at is None, task.due_at or context.now)),
    ]


def _with_one_for_bidding(tasks: list[Task]) -> list[Task]:
    """Bidding in several auctions or lots is done in the console."""
    in_rooms = [
        one
        for one in tasks
        if one.action == names.ACTIONS[Action.BID][0] and one.page.startswith("/auctions")
    ]
    in_lots = [
        one
        for one in tasks
        if one.action == tender_words.ACTIONS[PurchaseAction.BID] and one.page.startswith("/purchases")
    ]
    if len(in_rooms) < 2 and not in_lots:
        return tasks
    bidding = [*in_rooms, *in_lots]
    numbers = " · ".join(str(one.detail).partition(" ")[0] for one in bidding[:MOST_OF_A_KIND])
    due_at = min((one.due_at for one in bidding if one.due_at), default=None)
    console = Task(_("Bidding is open"), numbers, "/bidding", _("Bidding console"), "/bidding", due_at)
    return [console, *(one for one in tasks if one not in bidding)]


def _in_auctions(context: Context) -> Iterator[Task]:
    for task in list_tasks(context, lot_by_lot=False):
        if task.purchase_id and task.action not in (Action.ANSWER, Action.RESUME, Action.POSTPONE):
            continue
        (action, path), page = names.ACTIONS[task.action], f"/auctions/{task.auction_id}"
        yield Task(
            task.lot,
            " · ".join(filter(None, (task.number, task.party))),
            page,
            action,
            page + path,
            task.due_at,
        )


def _in_negotiations(context: Context) -> Iterator[Task]:
    for talk in list_negotiations(context, PageQuery(), only_open=True).items:
        if Reply.ACCEPT in talk.moves:
            page, detail = f"/negotiations/{talk.id}", f"{talk.number} · {talk.buyer} · {talk.seller}"
            yield Task(talk.goods, detail, page, _("Answer the offer"), page, talk.lapses_at)


def _in_voice_deals(context: Context) -> Iterator[Task]:
    for voice in list_voice_deals(context, PageQuery(), only_open=True).items:
        about = (voice.deal.goods, voice.deal.number, page := f"/voice-deals/{voice.id}")
        if voice.contract is ContractState.AWAITED and context.actor.role is Role.TRADER:
            yield Task(*about, _("Bring the contract"), f"{page}/bring", voice.contract_due_at)
        elif voice.contract is ContractState.BROUGHT and context.actor.role is Role.REGISTRAR:
            yield Task(*about, _("Register the contract"), page, voice.registration_due_at)


def _in_halts(context: Context) -> Iterator[Task]:
    halts = Status.load(context.session).halts if context.actor.role is Role.OPERATOR else {}
    for (market, instrument_id), reason in halts.items():
        code = context.get(Instrument, instrument_id).code if instrument_id else None
        resume = "/console/resume" + (f"?instrument={code}" if code else f"?market={market}")
        yield Task(code or names.market_name(market), reason, "/console", _("Resume trading"), resume, None)

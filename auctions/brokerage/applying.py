"""One application to many auctions and lots, of any buyers, with their deposits (PRO-5, PRO-8)."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import Struct
from sqlalchemy import ColumnElement
from sqlalchemy import select as select_rows
from sqlalchemy.orm import aliased
from sqlmodel import col, func, select

from auctions.procurement import applications
from auctions.procurement.applications import PARTICIPANTS, require_broker_for_deposits
from auctions.procurement.paper_store import files_to_attach
from auctions.procurement.procedure import IS_LIVE, procedure_of
from auctions.procurement.queries.listing import Phase, in_phase
from auctions.procurement.states import BEFORE_BIDDING
from auctions.procurement.tables import (
    Application,
    Auction,
    Paper,
    Standing,
    TermsRevision,
    TimetableRevision,
)
from auctions.search.matching import conditions_of
from auctions.search.tables import LotCriteria
from auctions.tenders.applying import require_free
from auctions.tenders.defaulters import is_listed
from auctions.tenders.tables import Purchase
from clearing.accounts import account_view
from core.base import inputs
from core.base.access import SYSTEM, Role, Scope
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject, number_of
from core.base.text import _, n_
from core.reference.context import Context, Transaction
from core.reference.members.directory import actor_for
from core.reference.members.notices import notify, people_of, people_of_all
from core.reference.members.parties import Party, trading_party
from core.reference.members.tables import Account, Client, Member
from core.store import files
from core.store.command import Command
from core.store.files import Upload
from core.store.steps import WorkStep, add_step

MOST_LOTS = 200
LOTS_IN_A_STEP = 2


class OpenLot(Struct):
    auction_id: int
    number: str
    lot: str
    initiator: str
    purchase_id: int | None
    start_price: Decimal
    deposit: Decimal
    papers_asked: str
    """Empty without qualification. The applicant is then admitted at once."""
    applications_close_at: datetime


class ApplicationCost(Struct):
    account: str
    lots: list[OpenLot]
    deposits: Decimal
    due_at_once: Decimal
    """For the lots without qualification. The others' are held on admission."""
    ordered_before: Decimal
    """Deposits that wait for the admission of earlier applications."""
    free: Decimal
    short: Decimal


def _open_to(context: Context, party: Party) -> list[ColumnElement[bool]]:
    """PRO-6 as conditions: not its broker's or its own auction, and neither has applied already."""
    same_company = func.coalesce(Client.tax_id, Member.tax_id) == party.company.tax_id
    same_company &= func.coalesce(Client.country, Member.country) == party.company.country
    related = select(Account.id).join(Member, col(Member.id) == Account.member_id)
    related = related.outerjoin(Client, col(Client.id) == Account.client_id)
    related = related.where(same_company | (Account.member_id == party.member.id)).correlate(None)
    applied = select(Application.id).where(
        Application.auction_id == Auction.id, IS_LIVE, col(Application.account_id).in_(related)
    )
    return [
        in_phase(context, Phase.OPEN),
        col(Auction.interrupted_at).is_(None),
        col(Auction.account_id).not_in(related),
        ~applied.exists(),
    ]


def _lots(context: Context, party: Party, *conditions: Any) -> list[OpenLot]:
    terms, times = aliased(TermsRevision), aliased(TimetableRevision)
    query = (
        select_rows(col(Auction.id), col(Auction.purchase_id), col(times.list_due_at))
        .add_columns(col(terms.lot), col(terms.initiator_name), col(terms.qualification_papers))
        .add_columns(col(terms.start_minor), col(terms.deposit_minor))
        .join(terms, col(terms.id) == Auction.terms_id)
        .join(times, col(times.id) == Auction.timetable_id)
        .where(*_open_to(context, party), *conditions)
    )
    rows = context.session.execute(
        query.order_by(col(times.list_due_at), col(Auction.id)).limit(MOST_LOTS)
    ).all()
    barring = set()
    if is_listed(context, party):
        purchases = context.get_all(Purchase, [row.purchase_id for row in rows if row.purchase_id])
        barring = {one.id for one in purchases if one.terms and one.terms.bars_defaulters}
    return [
        OpenLot(
            row.id,
            number_of(Subject.AUCTION.of(row.id)),
            row.lot,
            row.initiator_name,
            row.purchase_id,
            MONEY.decimal(row.start_minor),
            MONEY.decimal(row.deposit_minor),
            row.qualification_papers,
            row.list_due_at,
        )
        for row in rows
        if row.purchase_id not in barring
    ]


def list_open_lots(context: Context, account: str | None, criteria: LotCriteria) -> list[OpenLot]:
    """Those that this party can apply to, the soonest to close first."""
    return _lots(context, trading_party(context, account), *conditions_of(context, criteria))


def _chosen(context: Context, party: Party, auction_ids: Sequence[int]) -> list[OpenLot]:
    if not 0 < len(auction_ids) <= MOST_LOTS:
        raise Refusal("out_of_range", _("Choose from 1 to {most} lots.", most=MOST_LOTS), field="auctions")
    lots = _lots(context, party, col(Auction.id).in_([one for one in auction_ids if 0 < one < 2**62]))
    if closed := sorted(set(auction_ids) - {one.auction_id for one in lots}):
        numbers = ", ".join(number_of(Subject.AUCTION.of(one)) for one in closed[:10])
        text = _(
            "This company cannot apply to {numbers}: applications have closed, the terms bar it, "
            "or it or its broker takes part already.",
            numbers=numbers,
        )
        raise conflict("wrong_lots", text, rule="PRO-6", field="auctions")
    return lots


def preview_application(context: Context, account: str | None, auction_ids: Sequence[int]) -> ApplicationCost:
    party = trading_party(context, account)
    lots = _chosen(context, party, auction_ids) if auction_ids else []
    waiting = (
        select(TermsRevision.deposit_minor)
        .join(Auction, col(Auction.terms_id) == TermsRevision.id)
        .join(Application, col(Application.auction_id) == Auction.id)
        .where(Application.account_id == party.account.id, Application.standing == Standing.PENDING)
        .where(col(Application.deposit_ordered).is_(True), col(Auction.state).in_(BEFORE_BIDDING))
    )
    nothing, ordered = MONEY.decimal(0), MONEY.decimal(sum(context.session.exec(waiting)))
    total, free = sum((one.deposit for one in lots), nothing), account_view(context, party).free
    short = max(total + ordered - free, nothing)
    return ApplicationCost(party.account.code, lots, total, _due_at_once(lots), ordered, free, short)


def _due_at_once(lots: Sequence[OpenLot]) -> Decimal:
    return sum((one.deposit for one in lots if not one.papers_asked), MONEY.decimal(0))


class ApplyToLots(Command[None]):
    """It is refused as a whole if a lot is not open to the company, or the deposits due at once are short."""

    caption = _("Apply to many lots")
    roles = PARTICIPANTS
    scope = Scope.BID
    in_steps = True

    auctions: Sequence[int]
    account: str | None = None
    note: str = ""
    papers: Sequence[Upload] = ()
    stored_papers: Sequence[int] = ()
    places_deposit: bool = False

    def run(self, tx: Transaction) -> None:
        party = trading_party(tx, self.account)
        require_broker_for_deposits(tx, places_deposit=self.places_deposit)
        lots, note = _chosen(tx, party, self.auctions), inputs.paragraph(self.note, "note", optional=True)
        if self.places_deposit:
            require_free(tx, party.account.id, int(_due_at_once(lots) * MONEY.one), "auctions")
        files.check_count(len(self.papers) + len(self.stored_papers), "papers")
        file_ids = files_to_attach(tx, party, self.stored_papers)
        file_ids += (files.store_file(tx, paper, "papers").id for paper in self.papers)
        auction_ids, subject = sorted(one.auction_id for one in lots), Subject.ACCOUNT.of(party.account.code)
        step = ContinueApplying(
            tx.user_id, party.account.code, note, file_ids, self.places_deposit, auction_ids
        )
        add_step(tx, "applying", step)
        text = n_(
            "An application is sent to {count} lot.",
            "Applications are sent to {count} lots.",
            count=len(lots),
        )
        notify(tx, people_of(tx, party), subject, party.company.name, text)


class ContinueApplying(WorkStep):
    """A lot that is refused after all, because something has changed meanwhile, is left out."""

    stored_name = "ContinueApplying"
    confidential = True

    user: int
    account: str
    note: str
    file_ids: list[int]
    places_deposit: bool
    auctions: list[int]
    last_purchase: int | None = None
    """Its buyer has been told."""

    def run(self, tx: Transaction) -> None:
        # What was sent in time counts, however long its steps take (GEN-11).
        tx.actor, tx.asked_at, told = actor_for(tx, self.user), tx.due_at, self.last_purchase
        refused = []
        for auction_id in self.auctions[:LOTS_IN_A_STEP]:
            procedure = procedure_of(tx, auction_id)
            purchase_id = procedure.auction.purchase_id
            tx.sends_notices = purchase_id is None
            try:
                made = applications.apply(
                    tx, procedure, self.account, self.note, places_deposit=self.places_deposit
                )
            except Refusal as refusal:
                refused.append((procedure, refusal.text))
                continue
            for file_id in self.file_ids:
                tx.append(
                    Paper, application_id=made.id, file_id=file_id, by_broker=tx.actor.role is Role.TRADER
                )
            if purchase_id not in (None, told):
                purchase, told, tx.sends_notices = tx.get(Purchase, purchase_id), purchase_id, True
                text = _("{name} has applied.", name=procedure.party(made).company.name)
                notify(tx, people_of_all(tx, [purchase.account_id]), purchase.subject, purchase.title, text)
        tx.actor, tx.sends_notices, tx.begun_by = SYSTEM, True, None
        for procedure, cause in refused:
            notify(
                tx,
                [self.user],
                procedure.subject,
                procedure.terms.lot,
                _("No application was made: {cause}", cause=cause),
            )
        if rest := self.auctions[LOTS_IN_A_STEP:]:
            add_step(tx, "applying", msgspec.structs.replace(self, auctions=rest, last_purchase=told))

"""One application for many lots, and their deposits (TND-4)."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import select as select_rows
from sqlmodel import col, select

from auctions.procurement import applications
from auctions.procurement.applications import PARTICIPANTS, Applying
from auctions.procurement.paper_store import valid_files
from auctions.procurement.procedure import IS_LIVE
from auctions.procurement.states import BEFORE_BIDDING
from auctions.procurement.tables import (
    Application,
    Auction,
    Deposit,
    DepositState,
    Paper,
    Standing,
    TermsRevision,
)
from auctions.tenders import ranges
from auctions.tenders.defaulters import is_listed
from auctions.tenders.loaded import LoadedPurchase, chosen_lots, lot_of, purchase_of
from auctions.tenders.lots import LotAction, for_each, lot, tell
from auctions.tenders.tables import Purchase, PurchaseLot
from clearing.ledger import Ledger
from core.base.access import Role, Scope
from core.base.ids import NO_ID
from core.base.money import MONEY
from core.base.refusal import conflict, forbidden
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.parties import Party, party_of, trading_party
from core.reference.members.tables import Account
from core.store import files
from core.store.command import Command
from core.store.files import Upload

_APPLICATIONS = Application.__table__


def applications_in(context: Context, purchase_id: int, *conditions: Any) -> Sequence[Any]:
    """As plain rows, each with the number of its `lot` and its `member_id`, oldest first."""
    query = (
        select_rows(_APPLICATIONS, col(PurchaseLot.number).label("lot"), col(Account.member_id))
        .join(PurchaseLot, col(PurchaseLot.auction_id) == _APPLICATIONS.c.auction_id)
        .join(Account, col(Account.id) == _APPLICATIONS.c.account_id)
        .where(col(PurchaseLot.purchase_id) == purchase_id, *conditions)
    )
    return context.session.execute(query.order_by(_APPLICATIONS.c.id)).all()


class ApplyToPurchase(Command[None]):
    """With `carries_over`, it takes the lots and papers of its application to the replaced purchase."""

    caption = _("Apply for lots")
    roles = PARTICIPANTS
    scope = Scope.BID
    in_steps = True

    purchase_id: int
    lots: Sequence[int] = ()
    """By default all that are open to it."""
    account: str | None = None
    note: str = ""
    papers: Sequence[Upload] = ()
    carries_over: bool = False
    with_stored_papers: bool = False
    places_deposit: bool = False
    """These two are as in `Apply`."""

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        party = trading_party(tx, self.account)
        taken = {
            one.lot
            for one in applications_in(tx, self.purchase_id, IS_LIVE, Account.member_id == party.member.id)
        }
        possible = [number for number in purchase.lots_in(*BEFORE_BIDDING) if number not in taken]
        asked, papers = self._carried(tx, purchase, party) if self.carries_over else ([], [])
        asked = list(self.lots) or [number for number in asked if number in possible]
        lots = chosen_lots(asked, possible, _("No lot is open to this application."), "TND-4")
        if self.with_stored_papers:
            stored = ((file_id, tx.actor.role is Role.TRADER) for file_id in valid_files(tx, party))
            papers = list({**dict(stored), **dict(papers)}.items())
        if self.places_deposit and not purchase.terms.qualification:
            require_free(tx, party.account.id, sum(lot_deposits(purchase, lots)))
        files.check_count(len(papers) + len(self.papers), "papers")
        papers += (
            (files.store_file(tx, one, "papers").id, tx.actor.role is Role.TRADER) for one in self.papers
        )
        for_each(tx, purchase, [(_Apply(party.account.code, self.note, papers, self.places_deposit), lots)])
        text = _("{name} has applied for lots {lots}.", name=party.company.name, lots=ranges.spelled(lots))
        tell(tx, purchase, [purchase.row.account_id, party.account.id], text)

    def _carried(
        self, tx: Transaction, purchase: LoadedPurchase, party: Party
    ) -> tuple[list[int], list[tuple[int, bool]]]:
        old = applications_in(
            tx, purchase.row.replaces_id or NO_ID, IS_LIVE, Application.account_id == party.account.id
        )
        if not old:
            raise conflict("no_application", _("There is no application to carry over."), rule="TND-7")
        query = select(Paper.file_id, Paper.by_broker).where(
            col(Paper.application_id).in_([one.id for one in old])
        )
        return [one.lot for one in old], sorted(
            {(file_id, by_broker) for file_id, by_broker in tx.session.exec(query)}
        )


class _Apply(LotAction):
    stored_name = "apply"
    is_light = True

    account: str
    note: str
    papers: list[tuple[int, bool]]
    places_deposit: bool = False

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        application = applications.apply(
            tx, lot(purchase, number), self.account, self.note, places_deposit=self.places_deposit
        )
        for file_id, by_broker in self.papers:
            tx.append(Paper, application_id=application.id, file_id=file_id, by_broker=by_broker)


def bar_defaulter(tx: Transaction, event: Applying) -> None:
    """TND-9."""
    own = lot_of(tx, event.auction_id)
    terms = own and tx.get(Purchase, own.purchase_id).terms
    if terms and terms.bars_defaulters and is_listed(tx, party_of(tx, event.account_id)):
        raise forbidden(
            _("The terms bar companies that are in the register of defaulters."),
            code="defaulter",
            rule="TND-9",
        )


def deposits_due(purchase: LoadedPurchase) -> dict[int, tuple[int, int]]:
    """By lot: the account of the reader's client that is admitted and has placed none, and the sum."""
    context = purchase.context
    held = select(Deposit.id).where(
        Deposit.auction_id == Application.auction_id,
        Deposit.account_id == Application.account_id,
        Deposit.fate == DepositState.HELD,
    )
    query = (
        select(PurchaseLot.number, Application.account_id, TermsRevision.deposit_minor, Account.client_id)
        .join(Auction, col(Auction.id) == PurchaseLot.auction_id)
        .join(TermsRevision, col(TermsRevision.id) == Auction.terms_id)
        .join(Application, col(Application.auction_id) == Auction.id)
        .join(Account, col(Account.id) == Application.account_id)
        .where(PurchaseLot.purchase_id == purchase.row.id, col(Auction.state).in_(BEFORE_BIDDING))
        .where(Account.member_id == context.actor.member_id, Application.standing == Standing.ADMITTED)
        .where(TermsRevision.deposit_minor > 0, ~held.exists())
    )
    found = context.session.exec(query.order_by(col(PurchaseLot.number)))
    return {
        number: (account, minor)
        for number, account, minor, client in found
        if context.actor.stands_for(context.actor.member_id, client)
    }


def lot_deposits(purchase: LoadedPurchase, lots: Sequence[int]) -> Sequence[int]:
    terms = col(TermsRevision.id).in_([purchase.auctions[number].terms_id for number in lots])
    return purchase.context.session.exec(select(TermsRevision.deposit_minor).where(terms)).all()


def require_free(tx: Transaction, account_id: int, minor: int, field: str = "lots") -> None:
    if (free := tx.memory(Ledger).free_units(account_id, tx.reference.currency)) < minor:
        text = _(
            "These deposits come to {needed}, and {free} is free. {short} is short.",
            needed=MONEY.decimal(minor),
            free=MONEY.decimal(free),
            short=MONEY.decimal(minor - free),
        )
        raise conflict("insufficient_funds", text, rule="PRO-8", field=field)


class PlaceDeposits(Command[None]):
    caption = _("Place the deposits")
    roles = (Role.TRADER,)
    scope = Scope.BID
    in_steps = True

    purchase_id: int
    lots: Sequence[int] = ()
    """By default all for which one is due."""

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        due, sums = deposits_due(purchase), defaultdict[int, int](int)
        lots = chosen_lots(self.lots, list(due), _("No deposit is due."), "PRO-8")
        for account_id, minor in map(due.__getitem__, lots):
            sums[account_id] += minor
        for account_id, minor in sums.items():
            require_free(tx, account_id, minor)
        for_each(tx, purchase, [(_Deposit(), lots)])
        for account_id, minor in sums.items():
            tell(
                tx,
                purchase,
                [account_id],
                _("Your deposit of {amount} is held.", amount=MONEY.decimal(minor)),
            )


class _Deposit(LotAction):
    stored_name = "deposit"
    is_light = True

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        applications.PlaceDeposit(lot(purchase, number).auction.id).run(tx)

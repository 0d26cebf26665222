"""A lot can be found from the command that announces it. One of many items is indexed in steps."""

from sqlmodel import col, func, select

from auctions.procurement.moves import AuctionMoved
from auctions.procurement.procedure import Procedure
from auctions.procurement.states import Move
from auctions.procurement.tables import Auction
from auctions.search.alerts import await_matching
from auctions.search.regions import regions_in
from auctions.search.tables import LotText, SearchTerm
from auctions.search.words import CODE_MARK, REGION_MARK, digits_of, terms_in
from auctions.tenders.tables import Purchase, PurchaseItem, PurchaseLot
from core.base.access import Role
from core.reference.context import Transaction
from core.store.command import Command
from core.store.deferred import run_later
from core.store.steps import WorkStep, add_step

MOST_TERMS = 20_000
"""Of one lot. PostgreSQL indexes no more than a megabyte of them."""
ITEMS_IN_A_STEP = 40
OLD_LOTS_IN_A_COMMAND = 5


def index_announced(tx: Transaction, event: AuctionMoved) -> None:
    if event.move is Move.ANNOUNCE:
        _index(tx, tx.get(Auction, event.auction_id), is_new=True)


def _index(tx: Transaction, auction: Auction, *, is_new: bool) -> None:
    procedure = Procedure(tx, auction)
    terms, title = procedure.terms, tx.get(Purchase, auction.purchase_id).title if auction.purchase_id else ""
    texts = [title, terms.lot, terms.description, terms.initiator_name, procedure.initiator.company.tax_id]
    row = LotText(auction_id=auction.id, terms="")
    _add_items(tx, row, _terms(tx, texts, [terms.delivery_place]), 0, is_new=is_new)


class IndexItems(WorkStep):
    stored_name = "IndexItems"

    lot: int
    after_item: int
    is_new: bool

    def run(self, tx: Transaction) -> None:
        _add_items(tx, tx.session.get_one(LotText, self.lot), set(), self.after_item, is_new=self.is_new)


def _add_items(tx: Transaction, row: LotText, terms: set[str], after_item: int, *, is_new: bool) -> None:
    item = PurchaseItem
    query = (
        select(item)
        .join(
            PurchaseLot, (col(PurchaseLot.purchase_id) == item.purchase_id) & (PurchaseLot.number == item.lot)
        )
        .where(PurchaseLot.auction_id == row.auction_id, item.id > after_item)
    )
    items = tx.session.exec(query.order_by(col(item.id)).limit(ITEMS_IN_A_STEP)).all()
    texts = [text for one in items for text in (one.name, one.description)]
    terms |= _terms(tx, texts, [one.place for one in items])
    terms |= {CODE_MARK + digits_of(one.code) for one in items if one.code}
    known = row.terms.split()
    new = sorted(terms.difference(known))[: MOST_TERMS - len(known)]
    row.terms = " ".join([*known, *new])
    if len(items) == ITEMS_IN_A_STEP:
        add_step(tx, "search", IndexItems(row.auction_id, items[-1].id, is_new))
    elif is_new:
        row.number = (tx.session.exec(select(func.max(LotText.number))).one() or 0) + 1
        await_matching(tx, row.number)
    tx.session.add(row)
    _learn(tx, [term for term in new if term.isalnum() and not term.isdecimal()])


def _terms(tx: Transaction, texts: list[str], places: list[str]) -> set[str]:
    regions = regions_in(tx.reference.profile.country, "\n".join(set(places)))
    return terms_in("\n".join([*texts, *places])) | {REGION_MARK + code for code in regions}


def _learn(tx: Transaction, terms: list[str]) -> None:
    known = set(tx.session.exec(select(SearchTerm.term).where(col(SearchTerm.term).in_(terms))))
    for term in terms:
        if term not in known:
            tx.append(SearchTerm, term=term)
    tx.write_rows()


class IndexOldLots(Command[None]):
    """Migration 0020 leaves this in the outbox, for the lots that are older than the index."""

    stored_name = "IndexOldLots"
    roles = (Role.SYSTEM,)

    before: int

    def run(self, tx: Transaction) -> None:
        query = select(Auction).where(Auction.id < self.before).order_by(col(Auction.id).desc())
        auctions = tx.session.exec(query.limit(OLD_LOTS_IN_A_COMMAND)).all()
        for auction in auctions:
            if auction.published_at and tx.session.get(LotText, auction.id) is None:
                _index(tx, auction, is_new=False)
        if auctions:
            run_later(tx, IndexOldLots(auctions[-1].id))

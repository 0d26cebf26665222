"""The draft of a purchase: from the plan, from a template or from an earlier purchase (TND-1, TND-3)."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import select as select_rows
from sqlmodel import col, delete, func, select

from auctions.procurement.procedure import MARKET
from auctions.procurement.requests import DRAFTERS, NewAttachment, lawful_dates
from auctions.tenders.items import MOST_ITEMS_IN_A_LOT, Item, grouped, item_columns
from auctions.tenders.loaded import LoadedPurchase, purchase_of
from auctions.tenders.plans import own_plan_items
from auctions.tenders.progress import check_not_bought
from auctions.tenders.tables import PlanItem, Purchase, PurchaseFile, PurchaseItem, PurchaseState
from auctions.tenders.terms import MOST_LOTS, PurchaseTerms, check_terms
from core.base import inputs
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.classifiers import not_listed, unlisted
from core.reference.context import Transaction
from core.reference.members.parties import trading_party
from core.store import files
from core.store.command import Command, Created
from core.store.steps import WorkStep, add_step

MOST_ITEMS_IN_A_PURCHASE = 5000
_GOODS = (
    "code",
    "name",
    "description",
    "quantity_units",
    "unit",
    "price_units",
    "total_minor",
    "place",
    "period",
)


class DraftPurchase(Command[Created]):
    """Its items are grouped into lots by kind and place."""

    caption = _("Draft a purchase")
    roles = DRAFTERS
    confidential = True
    in_steps = True

    title: str
    plan_items: Sequence[int] = ()
    account: str | None = None
    """For a trader, if there are no items from a plan."""
    like: int | None = None
    """A template or an earlier purchase, whose terms and papers it takes."""
    most_lots: int = MOST_LOTS
    buys_again: bool = False
    """Takes items even if they are being bought, or have been."""

    def run(self, tx: Transaction) -> Created:
        inputs.within(len(self.plan_items), "items", 0, MOST_ITEMS_IN_A_PURCHASE, rule="TND-1")
        items = own_plan_items(tx, self.plan_items) if self.plan_items else []
        if len({one.net_of_vat for one in items}) > 1:
            text = _("Some of these prices include VAT and some do not. Buy them apart.")
            raise Refusal("mixed_vat", text, rule="CLR-13", field="items")
        if not self.buys_again:
            check_not_bought(tx, [one.id for one in items])
        account_id = items[0].account_id if items else trading_party(tx, self.account).account.id
        model = None if self.like is None else purchase_of(tx, self.like)
        is_net = items[0].net_of_vat if items else bool(model and model.row.net_of_vat)
        purchase = _new(tx, account_id, inputs.line(self.title, "title"), model, is_net=is_net)
        lots = grouped(items, inputs.within(self.most_lots, "most_lots", 1, MOST_LOTS, rule="TND-1"))
        _fill(
            tx,
            purchase,
            [(items[at].id, number) for number, own in enumerate(lots, 1) for at in own],
            from_plan=True,
        )
        return Created(purchase.id)


class CopyPurchase(Command[Created]):
    """Repeats some lots, replaces a purchase that was withdrawn (TND-7), or keeps one as a template."""

    caption = _("Copy the purchase")
    roles = DRAFTERS
    confidential = True
    in_steps = True

    purchase_id: int
    lots: Sequence[int] = ()
    """By default all."""
    as_template: bool = False

    def run(self, tx: Transaction) -> Created:
        model = purchase_of(tx, self.purchase_id)
        model.require_own()
        return Created(copied(tx, model, self.lots, as_template=self.as_template).id)


def copied(
    tx: Transaction, model: LoadedPurchase, lots: Sequence[int], *, as_template: bool = False
) -> Purchase:
    for lot in lots:
        inputs.within(lot, "lots", 1, MOST_LOTS)
    query = select(PurchaseItem.id, PurchaseItem.lot).where(PurchaseItem.purchase_id == model.row.id)
    items = tx.session.exec(
        (query.where(col(PurchaseItem.lot).in_(lots)) if lots else query).order_by(col(PurchaseItem.id))
    ).all()
    purchase = _new(tx, model.row.account_id, model.row.title, model, is_net=model.row.net_of_vat)
    purchase.is_template = as_template
    if model.row.withdrawn_for is not None and not as_template:
        purchase.replaces_id = model.row.id
    # A replacement keeps the lots' numbers, by which applicants carry their applications over.
    numbers = {
        lot: lot if purchase.replaces_id else at
        for at, lot in enumerate(sorted({lot for _id, lot in items}), 1)
    }
    _fill(tx, purchase, [(item_id, numbers[lot]) for item_id, lot in items], from_plan=False)
    return purchase


def _new(
    tx: Transaction, account_id: int, title: str, model: LoadedPurchase | None, *, is_net: bool
) -> Purchase:
    terms = None
    if model is not None:
        model.require_own()
        terms = model.row.terms and replace(
            model.row.terms, title=title, day=lawful_dates(tx).safe, net_of_vat=is_net
        )
    purchase = Purchase(
        account_id=account_id, state=PurchaseState.DRAFT, title=title, terms=terms, net_of_vat=is_net
    )
    tx.add(purchase)
    for file in model.files() if model else ():
        tx.append(PurchaseFile, purchase_id=purchase.id, file_id=file.file_id, kind=file.kind)
    return purchase


def _fill(tx: Transaction, purchase: Purchase, items: list[tuple[int, int]], *, from_plan: bool) -> None:
    for at in range(0, len(items), MOST_ITEMS_IN_A_LOT):
        add_step(
            tx,
            purchase.subject,
            CopyItems(purchase.id, dict(items[at : at + MOST_ITEMS_IN_A_LOT]), from_plan),
        )


class CopyItems(WorkStep):
    stored_name = "CopyItems"
    confidential = True

    purchase_id: int
    lots: dict[int, int]
    """By the id of an item of the plan, or of another purchase."""
    from_plan: bool

    def run(self, tx: Transaction) -> None:
        purchase, table = (
            tx.get(Purchase, self.purchase_id),
            (PlanItem if self.from_plan else PurchaseItem).__table__,
        )
        for row in tx.session.execute(
            select_rows(table).where(table.c.id.in_(self.lots)).order_by(table.c.id)
        ):
            planned = row.id if self.from_plan else None if purchase.is_template else row.plan_item_id
            columns = {name: getattr(row, name) for name in _GOODS}
            tx.append(
                PurchaseItem, purchase_id=purchase.id, lot=self.lots[row.id], plan_item_id=planned, **columns
            )


class SetPurchaseTerms(Command[None]):
    caption = _("Edit the terms")
    roles = DRAFTERS
    confidential = True

    purchase_id: int
    terms: PurchaseTerms
    attachments: Sequence[NewAttachment] = ()
    removed_files: Sequence[int] = ()

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        purchase.require_draft()
        check_terms(self.terms, tx.reference.in_force(MARKET, tx.today).rules)
        inputs.coming_day(self.terms.day, "day", tx.today)
        old = purchase.files()
        removed = [one for one in old if one.file_id in self.removed_files]
        files.check_count(len(old) - len(removed) + len(self.attachments), "attachments")
        for one in removed:
            tx.session.delete(one)
        for new in self.attachments:
            file_id = files.store_file(tx, new.file, "attachments").id
            tx.append(PurchaseFile, purchase_id=self.purchase_id, file_id=file_id, kind=new.kind)
        row = purchase.row
        row.terms, row.title, row.net_of_vat = (
            self.terms,
            inputs.line(self.terms.title, "title"),
            self.terms.net_of_vat,
        )
        row.revision += 1


class ItemChange(Struct, forbid_unknown_fields=True):
    id: int | None = None
    """Null adds an item."""
    lot: int = 1
    item: Item | None = None
    """Null removes it."""


class ChangeItems(Command[None]):
    """Items that it does not name stay as they are, so two editors keep each other's work."""

    caption = _("Edit the items")
    roles = DRAFTERS
    confidential = True

    purchase_id: int
    changes: list[ItemChange]

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        purchase.require_draft()
        inputs.within(len(self.changes), "changes", 0, MOST_ITEMS_IN_A_LOT + 1)
        codes = [self._change(tx, at, one) for at, one in enumerate(self.changes)]
        for code in unlisted(tx, codes):
            raise not_listed(code, f"{codes.index(code)}.code")
        tx.write_rows()
        sizes = (
            select(func.count())
            .where(PurchaseItem.purchase_id == self.purchase_id)
            .group_by(col(PurchaseItem.lot))
        )
        counts = tx.session.exec(sizes).all()
        if max(counts, default=0) > MOST_ITEMS_IN_A_LOT or sum(counts) > MOST_ITEMS_IN_A_PURCHASE:
            text = _(
                "A lot has at most {lot} items, and a purchase {whole}.",
                lot=MOST_ITEMS_IN_A_LOT,
                whole=MOST_ITEMS_IN_A_PURCHASE,
            )
            raise conflict("too_many_items", text, rule="TND-2")
        purchase.row.revision += 1

    def _change(self, tx: Transaction, at: int, change: ItemChange) -> str:
        """Returns its code. A refusal's field is such as `2.quantity`, for the third change."""
        row = None if change.id is None else tx.get(PurchaseItem, change.id)
        if row is not None and row.purchase_id != self.purchase_id:
            raise not_found()
        if change.item is None:
            tx.session.exec(delete(PurchaseItem).where(col(PurchaseItem.id) == change.id))
            return ""
        try:
            columns = item_columns(change.item) | {
                "lot": inputs.within(change.lot, "lot", 1, MOST_LOTS, rule="TND-1")
            }
        except Refusal as refusal:
            refusal.field = f"{at}.{refusal.field}"
            raise
        if row is None:
            tx.append(PurchaseItem, purchase_id=self.purchase_id, plan_item_id=None, **columns)
        else:
            row.sqlmodel_update(columns)
        return str(columns["code"])


class DiscardPurchase(Command[None]):
    caption = _("Discard the draft")
    roles = DRAFTERS

    purchase_id: int

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        purchase.require_draft()
        purchase.row.state = PurchaseState.DISCARDED
        tx.session.exec(delete(PurchaseItem).where(col(PurchaseItem.purchase_id) == self.purchase_id))

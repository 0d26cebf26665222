"""A buyer's plan for a year (TND-3)."""

from collections import Counter
from collections.abc import Callable, Sequence
from hashlib import sha256
from typing import Any

import msgspec
from msgspec import Struct
from sqlalchemy import select as select_rows
from sqlmodel import col, delete, select

from auctions.procurement.requests import DRAFTERS
from auctions.tenders.items import Item, item_columns
from auctions.tenders.plan_files import MOST_PLAN_ITEMS
from auctions.tenders.tables import PlanItem, PlanUpload, PurchaseItem
from core.base import inputs
from core.base.refusal import Refusal, conflict, not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.classifiers import not_listed, unlisted
from core.reference.context import Context, Transaction
from core.reference.members.parties import party_of, trading_party
from core.store import files
from core.store.command import Command, Created, Opaque
from core.store.files import Upload
from core.store.steps import WorkStep, add_step, has_steps

_ITEMS_IN_A_STEP = 500
_ALIKE = ("code", "name", "description", "quantity_units", "unit", "price_units", "place", "period")


def checked_year(context: Context, year: int) -> int:
    return inputs.within(year, "year", context.today.year - 1, context.today.year + 5, rule="TND-3")


class KeepPlanFile(Command[Created]):
    caption = _("Upload a plan")
    roles = DRAFTERS
    confidential = True

    year: int
    file: Upload
    account: str | None = None

    def run(self, tx: Transaction) -> Created:
        account_id, year = trading_party(tx, self.account).account.id, checked_year(tx, self.year)
        file_id = files.store_file(tx, self.file, "file").id
        return Created(tx.add(PlanUpload(account_id=account_id, year=year, file_id=file_id)).id)


class KeptPlan(Struct):
    account: str
    year: int
    name: str
    content: bytes


def kept_plan(context: Context, upload_id: int) -> KeptPlan:
    context.actor.require(DRAFTERS)
    upload = context.get(PlanUpload, upload_id)
    if not (party := party_of(context, upload.account_id)).is_own(context.actor):
        raise not_found()
    file = files.download(context, upload.file_id)
    return KeptPlan(party.account.code, upload.year, file.name, file.content)


class PlanItems(Opaque):
    """The journal gets their digest here, and the items themselves with the steps that add them."""

    def __init__(self, items: Sequence[Item]) -> None:
        self.items = list(items)
        self._digest = sha256(msgspec.json.encode(self.items)).hexdigest()

    def summary(self) -> dict[str, object]:
        return {"items": len(self.items), "sha256": self._digest}


class PlanImported(Struct):
    added: int
    repeats: int
    """Items that the plan had already, and that were not added again."""


class _Verdict(Struct):
    new: list[dict[str, Any]]
    last_id: int
    """Of the plan's items that it rests on."""


class AddToPlan(Command[PlanImported]):
    """All or none. A corrected file can be imported again: only its new lines are added."""

    caption = _("Add to the plan")
    roles = DRAFTERS
    confidential = True
    in_steps = True

    year: int
    items: PlanItems
    net_of_vat: bool
    account: str | None = None

    def preparation(self) -> Callable[[Context], object] | None:
        return self._judge

    def _judge(self, context: Context) -> _Verdict:
        account_id = trading_party(context, self.account).account.id
        given = [item_columns(item) for item in self.items.items]
        for code in sorted(unlisted(context, {one["code"] for one in given})):
            raise not_listed(code)
        table = PlanItem.__table__
        own = select_rows(*(table.c[name] for name in _ALIKE)).where(*_of_plan(account_id, self.year))
        there, new = Counter(map(tuple, context.session.execute(own))), []
        size = there.total()
        for one in given:
            there[key := tuple(one[name] for name in _ALIKE)] -= 1
            new += [one] * (there[key] < 0)
        if not given or size + len(new) > MOST_PLAN_ITEMS:
            raise Refusal(
                "out_of_range", _("A plan has from 1 to {most} items.", most=MOST_PLAN_ITEMS), rule="TND-3"
            )
        return _Verdict(new, _last_id(context, account_id, self.year))

    def run(self, tx: Transaction) -> PlanImported:
        account_id, year = trading_party(tx, self.account).account.id, checked_year(tx, self.year)
        verdict = tx.prepared if isinstance(tx.prepared, _Verdict) else self._judge(tx)
        work = Subject.PLAN.of(account_id)
        if has_steps(tx, work) or verdict.last_id != _last_id(tx, account_id, year):
            raise conflict(
                "plan_changed", _("The plan has changed meanwhile. Send this again."), rule="TND-3"
            )
        for at in range(0, len(verdict.new), _ITEMS_IN_A_STEP):
            add_step(
                tx,
                work,
                AddPlanItems(account_id, year, self.net_of_vat, verdict.new[at : at + _ITEMS_IN_A_STEP]),
            )
        return PlanImported(len(verdict.new), len(self.items.items) - len(verdict.new))


class AddPlanItems(WorkStep):
    stored_name = "AddPlanItems"
    confidential = True

    account_id: int
    year: int
    net_of_vat: bool
    items: list[dict[str, Any]]

    def run(self, tx: Transaction) -> None:
        for one in self.items:
            tx.append(PlanItem, account_id=self.account_id, year=self.year, net_of_vat=self.net_of_vat, **one)


def _of_plan(account_id: int, year: int) -> tuple[Any, Any]:
    return PlanItem.account_id == account_id, PlanItem.year == year


def _last_id(context: Context, account_id: int, year: int) -> int:
    newest = select(PlanItem.id).where(*_of_plan(account_id, year)).order_by(col(PlanItem.id).desc())
    return context.session.exec(newest.limit(1)).first() or 0


def own_plan_items(context: Context, item_ids: Sequence[int]) -> Sequence[Any]:
    """As plain rows, with what groups them. All are of one buyer, who is the actor's."""
    columns = (PlanItem.__table__.c[name] for name in ("id", "account_id", "code", "place", "net_of_vat"))
    asked = {one for one in item_ids if 0 < one < 2**63}
    query = select_rows(*columns).where(col(PlanItem.id).in_(asked)).order_by(col(PlanItem.id))
    items = context.session.execute(query).all()
    accounts = {one.account_id for one in items}
    is_whole = len(accounts) == 1 and len(items) == len(set(item_ids))
    if not (is_whole and party_of(context, accounts.pop()).is_own(context.actor)):
        raise not_found(field="items") if item_ids else inputs.required("items")
    return items


class RemoveFromPlan(Command[None]):
    caption = _("Remove from the plan")
    roles = DRAFTERS

    items: list[int]

    def run(self, tx: Transaction) -> None:
        inputs.within(len(self.items), "items", 1, _ITEMS_IN_A_STEP)
        own_plan_items(tx, self.items)
        used = select(PurchaseItem.name).where(col(PurchaseItem.plan_item_id).in_(self.items))
        if name := tx.session.exec(used.limit(1)).first():
            raise conflict(
                "item_in_use", _("“{name}” is in a purchase, and stays in the plan.", name=name), rule="TND-3"
            )
        tx.session.exec(delete(PlanItem).where(col(PlanItem.id).in_(self.items)))

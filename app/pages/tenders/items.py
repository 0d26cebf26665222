"""A draft's items, edited as a table. Only the rows that their reader has changed are sent on."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from zlib import crc32

from litestar.datastructures import FormMultiDict
from litestar.params import FromPath, FromQuery

from app.pages.fields import Number, texts
from app.pages.forms import Entries, Form
from app.pages.request import PageRequest, Reply, form_page
from app.pages.tenders.forms import PURCHASE, open_for
from auctions.tenders.drafts import ChangeItems, ItemChange
from auctions.tenders.duties import PurchaseAction
from auctions.tenders.items import Item
from auctions.tenders.queries import DraftItem, list_items
from core.base import inputs
from core.base.i18n import Localizer
from core.base.numbers import parse_number
from core.base.refusal import Refusal
from core.base.text import Text, _

_ROWS_ON_A_PAGE = 100
COLUMNS: dict[str, Text] = {
    "lot": _("Lot"),
    "code": _("Code"),
    "name": _("Name of the goods"),
    "description": _("Characteristics"),
    "quantity": _("Quantity"),
    "unit": _("Unit"),
    "unit_price": _("Unit price"),
    "place": _("Place of delivery"),
    "period": _("Period of delivery"),
}


@dataclass
class _Row:
    id: str
    """Empty for a new one."""
    cells: dict[str, str]
    mark: str
    """Of its cells as they were when the page was drawn."""
    is_removed: bool = False


def _mark(cells: dict[str, str]) -> str:
    return str(crc32("\t".join(" ".join(one.split()) for one in cells.values()).encode(errors="replace")))


def _row_of(one: DraftItem, reader: Localizer) -> _Row:
    def spelled(value: object) -> str:
        return (
            Number("", _("Amount"), initial=value).spelled(reader)[0]
            if isinstance(value, Decimal)
            else " ".join(str(value).split())
        )

    cells = {name: spelled(one.lot if name == "lot" else getattr(one.item, name)) for name in COLUMNS}
    return _Row(str(one.id), cells, _mark(cells))


def _sent_rows(sent: FormMultiDict) -> list[_Row]:
    removed = set(texts(sent, "removed"))
    return [
        _Row(row_id, dict(zip(COLUMNS, cells, strict=True)), mark, row_id in removed)
        for row_id, mark, *cells in zip(
            *(texts(sent, name) for name in ("id", "mark", *COLUMNS)), strict=False
        )
    ]


def _change(row: _Row) -> ItemChange:
    row_id = int(row.id) if row.id.isdecimal() and len(row.id) < 18 else None
    if row.is_removed:
        return ItemChange(row_id)
    figures = {}
    for name in ("lot", "quantity", "unit_price"):
        try:
            figures[name] = parse_number(row.cells[name])
        except Refusal as refusal:
            refusal.field = name
            raise
    words = {name: row.cells[name] for name in COLUMNS if name not in figures}
    item = Item(quantity=figures["quantity"], unit_price=figures["unit_price"], **words)
    return ItemChange(row_id, int(figures["lot"]) if 0 < figures["lot"] < 10**6 else 0, item)


def _placed(refusal: Refusal, rows: Sequence[_Row], row: _Row, column: str) -> Refusal:
    if column not in COLUMNS:
        return refusal
    text = _(
        "Row {row}, “{column}”: {cause}", row=rows.index(row) + 1, column=COLUMNS[column], cause=refusal.text
    )
    return Refusal(refusal.code, text, rule=refusal.rule)


@form_page(PURCHASE + "/items")
async def edit(request: PageRequest, purchase_id: FromPath[int], page: FromQuery[int] = 1) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.TERMS)
    stored = await request.ask(list_items, purchase_id)
    pages = max(-(-len(stored) // _ROWS_ON_A_PAGE), 1)
    first = (inputs.within(page, "page", 1, pages) - 1) * _ROWS_ON_A_PAGE
    blank = dict.fromkeys(COLUMNS, "") | {"lot": str(stored[-1].lot if stored else 1)}
    sent = await request.form() if request.method == "POST" else None
    rows = (
        _sent_rows(sent)
        if sent
        else [
            *(_row_of(one, request.reader) for one in stored[first : first + _ROWS_ON_A_PAGE]),
            _Row("", blank, _mark(blank)),
        ]
    )

    async def act(_entries: Entries) -> Reply:
        # What is saved as one types leaves out new rows and removals, which cannot be sent twice.
        is_typing = bool(sent and texts(sent, "typing"))
        changed = [row for row in rows if row.is_removed or row.mark != _mark(row.cells)]
        changed = [row for row in changed if not (is_typing and (row.is_removed or not row.id))]
        changes = []
        for row in changed:
            try:
                changes.append(_change(row))
            except Refusal as refusal:
                raise _placed(refusal, rows, row, refusal.field or "") from None
        try:
            await request.send_command(ChangeItems(purchase_id, changes))
        except Refusal as refusal:
            at, _dot, column = (refusal.field or "").partition(".")
            raise _placed(refusal, rows, changed[int(at)], column) if at.isdecimal() else refusal from None
        return request.go(request.here, None if is_typing else _("The items are saved."))

    form = Form(ChangeItems.caption, back=f"/purchases/{purchase_id}")
    return await request.handle(
        form,
        act,
        "tenders/items.html",
        purchase=purchase,
        rows=rows,
        columns=COLUMNS,
        page_number=page,
        pages=pages,
    )


ROUTES = (edit,)

"""Files on their way out. Whatever a file is, a browser saves it and never runs it."""

import re
from collections.abc import Iterable, Sequence
from enum import StrEnum
from urllib.parse import quote

from litestar import Response

from auctions.book import register as book_register
from auctions.book.history import session_register
from auctions.placement import register as placement_register
from auctions.placement.queries import register_of
from auctions.procurement.queries.outcome import show_outcome
from auctions.procurement.register import COLUMNS, register_rows
from auctions.tenders import results
from core.base.refusal import not_found
from core.base.sheets.writing import XLSX_MEDIA_TYPE, Cell, write_csv, write_xlsx
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.store.files import Download


class SheetFormat(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"


_MEDIA_TYPES = {
    "pdf": "application/pdf",
    "csv": "text/csv",
    "xlsx": XLSX_MEDIA_TYPE,
    "pem": "application/x-pem-file",
    "ics": "text/calendar",
}


def attachment(file: Download) -> Response[bytes]:
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", file.name)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(file.name, safe='')}"
    media_type = _MEDIA_TYPES.get(plain.rpartition(".")[2].lower(), "application/octet-stream")
    return Response(file.content, media_type=media_type, headers={"Content-Disposition": disposition})


def sheet(name: str, kind: SheetFormat, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Download:
    write = write_csv if kind is SheetFormat.CSV else write_xlsx
    return Download(f"{name}.{kind}", write(header, rows))


def register_of_bids(context: Context, auction_id: int, kind: SheetFormat) -> Download:
    outcome = show_outcome(context, auction_id)
    if outcome.bids is None:
        raise not_found()
    bids = [(bid.bidder, bid.at.astimezone(context.calendar.zone), bid.price) for bid in outcome.bids]
    rows = register_rows(outcome.number, outcome.direction, outcome.start_price, bids)
    return sheet(f"{outcome.number}-bids", kind, COLUMNS, rows)


def bids_of_purchase(context: Context, purchase_id: int, kind: SheetFormat) -> Download:
    rows = results.bid_rows(context, purchase_id)
    return sheet(f"{number_of(Subject.PURCHASE.of(purchase_id))}-bids", kind, COLUMNS, rows)


def results_of_purchase(context: Context, purchase_id: int, kind: SheetFormat) -> Download:
    rows = results.result_rows(context, purchase_id)
    return sheet(f"{number_of(Subject.PURCHASE.of(purchase_id))}-items", kind, results.COLUMNS, rows)


def register_of_orders(context: Context, day_id: int, kind: SheetFormat) -> Download:
    name, rows = session_register(context, day_id)
    return sheet(
        name,
        kind,
        book_register.COLUMNS,
        ([row.get(column) for column in book_register.COLUMNS] for row in rows),
    )


def register_of_placement(context: Context, placement_id: int, kind: SheetFormat) -> Download:
    number, rows = register_of(context, placement_id)
    return sheet(f"{number}-bids", kind, placement_register.COLUMNS, rows)

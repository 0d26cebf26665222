"""A list that can be searched, paged and exported."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from typing import Generic, TypeVar
from urllib.parse import urlencode

from app.http.downloads import SheetFormat, attachment, sheet
from app.pages.request import PageRequest, Reply
from app.service.limits import LARGEST_EXPORT_ROWS
from core.base.i18n import Localizer
from core.base.refusal import Refusal
from core.base.sheets.writing import sheet_cell
from core.base.text import Text, Value, _
from core.reference.context import Context
from core.store.files import Download
from core.store.paging import LARGEST_PAGE, Page, PageQuery

Item = TypeVar("Item")


@dataclass(frozen=True)
class Column(Generic[Item]):
    title: Text
    value: Callable[[Item], Value | None]
    _: KW_ONLY
    link: Callable[[Item], str | None] | None = None
    badge: Callable[[Item], str] | None = None
    """The class that colours it."""
    style: str = ""
    """`figure` is right-aligned, `tight` is never wrapped, and `beneath` gets a line under its row."""
    exported: bool = True


@dataclass(frozen=True)
class Listing(Generic[Item]):
    name: str
    """Of the exported file."""
    title: Text
    query: Callable[[Context, PageQuery], Page[Item]]
    columns: Sequence[Column[Item]]
    empty: Text
    _: KW_ONLY
    intro: Text | None = None
    buttons: Sequence[tuple[Text, str]] = ()
    searchable: bool = True
    tabs: Mapping[str, Text] = field(default_factory=dict)
    """The values of the parameter `show`; the first is the default."""


async def show_listing(
    visit: PageRequest,
    listing: Listing[Item],
    template: str = "listing.html",
    status: int = 200,
    /,
    **values: object,
) -> Reply:
    asked = visit.query_params
    search, before = asked.get("search", ""), asked.get("before", "")
    if asked.get("format") in tuple(SheetFormat):
        return attachment(
            await visit.export(_export, listing, search, SheetFormat(asked["format"]), visit.reader)
        )
    browse = PageQuery(search, int(before) if before.isdecimal() and len(before) < 19 else None)

    def link(**changes: object) -> str:
        kept = {name: value for name, value in asked.items() if name != "before"} | changes
        return "?" + urlencode({name: value for name, value in kept.items() if value})

    rows = await visit.ask(listing.query, browse)
    return await visit.page(template, status, listing=listing, rows=rows, browse=browse, link=link, **values)


def _export(
    context: Context, listing: Listing[Item], search: str, kind: SheetFormat, reader: Localizer
) -> Download:
    columns = [column for column in listing.columns if column.exported]
    items = _all_items(context, listing, search)
    rows = [[sheet_cell(column.value(item), reader) for column in columns] for item in items]
    return sheet(listing.name, kind, [reader.say(column.title) for column in columns], rows)


def _all_items(context: Context, listing: Listing[Item], search: str) -> Iterator[Item]:
    before = None
    for _page in range(LARGEST_EXPORT_ROWS // LARGEST_PAGE):
        page = listing.query(context, PageQuery(search, before, LARGEST_PAGE))
        yield from page.items
        if (before := page.next) is None:
            return
    text = _("An export holds at most {most} rows. Narrow the search.", most=Decimal(LARGEST_EXPORT_ROWS))
    raise Refusal("export_too_large", text)

"""Listing many commodities at once (INS-1)."""

from collections.abc import Callable, Sequence
from functools import partial

from msgspec import Struct
from sqlmodel import col, select

from core.base.access import Role
from core.base.i18n import LANGUAGES
from core.base.sheets.reading import read_table
from core.base.sheets.row import Row
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.imports.checking import (
    Checked,
    Columns,
    ReadFile,
    all_or_refusal,
    check_count,
    check_each,
    claim,
    headings,
    read_rows,
)
from core.reference.instruments.listing import (
    BookTerms,
    Commodity,
    InstrumentAdded,
    Specified,
    checked_code,
    code_taken,
    specification_columns,
)
from core.reference.instruments.tables import Instrument, Specification
from core.reference.rulebooks.section import no_such_regime
from core.store.command import Command
from core.store.steps import WorkStep, add_step

MOST_COMMODITIES = 1000
BOOKS_IN_A_STEP = 10
REQUIRED = ("code", "name", "quality", "unit", "delivery_terms")
_BOOK = BookTerms.__struct_fields__
OPTIONAL = ("group", "tn_ved", *_BOOK, "vat_percent", *(f"name_{code}" for code in LANGUAGES))


class CatalogueEntry(Struct, forbid_unknown_fields=True):
    code: str
    commodity: Commodity


def _headings() -> dict[str, list[str]]:
    return {
        "code": headings(_("Code"), "ticker", "тикер", "код инструмента", "код товара"),
        "name": headings(_("Name of the goods"), _("Name"), _("Goods"), "наименование", "назва"),
        "quality": headings(_("Quality"), _("Characteristics"), "гост", "стандарт"),
        "unit": headings(_("Unit"), "ед. изм.", "единица измерения", "од. вим."),
        "delivery_terms": headings(_("Delivery basis"), _("Delivery terms"), "базис"),
        "group": headings(_("Group"), "товарная группа"),
        "tn_ved": headings(_("Customs code"), "тн вэд", "код тн вэд", "тн вэд еаэс", "укт зед", "hs code"),
        "lot": headings(_("Smallest delivery lot"), _("Lot")),
        "tick": headings(_("Tick")),
        "opening_price": headings(_("Opening price"), _("Price")),
        "corridor_percent": headings(_("Corridor")),
        "limit_percent": headings(_("Price limit")),
        "vat_percent": headings(_("VAT rate"), _("VAT")),
        **{
            f"name_{code}": headings(_("Name: {language}", language=name), f"наименование {code}", name)
            for code, name in LANGUAGES.items()
        },
    }


def read_catalogue(data: bytes, _country: str) -> ReadFile[CatalogueEntry]:
    """It blocks: keep it off the event loop."""
    table = read_table(data, REQUIRED, OPTIONAL, numbers=(*_BOOK, "vat_percent"), aliases=_headings())
    return read_rows(table, _entry, MOST_COMMODITIES)


def _entry(row: Row) -> CatalogueEntry:
    """A row with any of the book's figures needs them all."""
    book = BookTerms(**{name: row.number(name) for name in _BOOK}) if any(map(row.has, _BOOK)) else None
    commodity = Commodity(
        name=row.text("name"),
        quality=row.text("quality"),
        unit=row.text("unit"),
        delivery_terms=row.text("delivery_terms"),
        book=book,
        vat_percent=row.number("vat_percent") if row.has("vat_percent") else None,
        goods_group=row.text("group") if row.has("group") else None,
        tn_ved=row.text("tn_ved") if row.has("tn_ved") else None,
        local_names={code: row.text(f"name_{code}") for code in LANGUAGES if row.has(f"name_{code}")} or None,
    )
    return CatalogueEntry(row.text("code"), commodity)


def check_catalogue(
    context: Context, entries: Sequence[CatalogueEntry], market: str = "commodities"
) -> list[Checked]:
    context.actor.require(ImportCatalogue.roles)
    check_count(len(entries), MOST_COMMODITIES)
    rules = context.reference.in_force(market, context.today).rules
    taken = set(context.session.exec(select(Instrument.code)))

    def check(entry: CatalogueEntry) -> Columns:
        if not (rules.is_for_commodities and rules.session) or (entry.commodity.book and not rules.book):
            raise no_such_regime()
        code, columns = checked_code(entry.code), specification_columns(rules, entry.commodity)
        claim(taken, code, code_taken)
        return {"code": code, "specification": columns}

    return check_each(entries, check)


class ImportCatalogue(Command[list[str]]):
    """All or none. Returns their codes."""

    caption = _("Import the catalogue")
    roles = (Role.OPERATOR,)
    in_steps = True

    entries: list[CatalogueEntry]
    market: str = "commodities"

    def preparation(self) -> Callable[[Context], object] | None:
        return partial(check_catalogue, entries=self.entries, market=self.market)

    def run(self, tx: Transaction) -> list[str]:
        rows = all_or_refusal(tx.prepared or check_catalogue(tx, self.entries, self.market))
        codes = [row["code"] for row in rows]
        if tx.session.exec(select(Instrument.id).where(col(Instrument.code).in_(codes))).first():
            raise code_taken()
        # Before the rows are there, so that a session which opens now has its books opened in the steps.
        tx.emit(InstrumentAdded(self.market))
        for row in rows:
            own = tx.next_id(Specification)
            instrument_id = tx.append(Instrument, code=row["code"], market=self.market, specification_id=own)
            tx.append(
                Specification, own, instrument_id=instrument_id, published_at=tx.now, **row["specification"]
            )
        for at in range(0, len(codes), BOOKS_IN_A_STEP):
            add_step(tx, "catalogue", OpenImportedBooks(codes[at : at + BOOKS_IN_A_STEP]))
        return codes


class OpenImportedBooks(WorkStep):
    stored_name = "OpenImportedBooks"

    codes: list[str]

    def run(self, tx: Transaction) -> None:
        for code in self.codes:
            tx.emit(Specified(code))

"""What an auction's contract takes over from the announcement, with its files (DOC-6)."""

import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from pathlib import PurePosixPath

from msgspec import Struct, field
from sqlmodel import select

from auctions.procurement.procedure import procedure_of
from auctions.procurement.requests import terms_of
from auctions.procurement.tables import AttachmentKind, Bid
from auctions.procurement.terms import SECURITY_NAMES, Terms
from auctions.tenders.awards import award_for_deal
from auctions.tenders.lot_queries import LotItemView, lot_items
from clearing.deals import DealView
from core.base.money import MONEY
from core.base.text import Text, _
from core.reference.context import Context
from core.store import files
from core.store.files import Download, StoredFile
from reporting.printing.blocks import (
    Block,
    Cell,
    Clause,
    Column,
    Facts,
    Note,
    Prose,
    Section,
    Table,
    measured,
)

MOST_ATTACHED_MB = 32
"""A contract must stay small enough to be uploaded, for signing and for checking."""
LARGEST_CONTRACT_MB = MOST_ATTACHED_MB + 4
_ITEMS = (
    Column(_("Code"), 18),
    Column(_("Name"), 30),
    Column(_("Place of delivery"), 22),
    Column(_("Quantity"), 14, figures=True),
    Column(_("Amount"), 16, figures=True),
)
_FILES = (Column(_("File"), 35), Column(_("Bytes"), 12, figures=True), Column(_("SHA-256 of the file"), 53))


class AnnouncedFile(Struct):
    id: int
    name: str
    """Its number among the files, and its own name as far as every system can store that."""
    size: int
    sha256: str
    is_attached: bool


class Announced(Struct):
    number: str
    published_at: datetime | None
    terms: Terms
    winning_price: Decimal
    files: list[AnnouncedFile]
    items: list[LotItemView] = field(default_factory=list)
    """Of a purchase's lot, with their shares of the winning price."""


def announced_for(context: Context, deal: DealView) -> Announced | None:
    kind, _colon, key = deal.origin.partition(":")
    if kind != "auction":
        return None
    procedure, found, room = procedure_of(context, int(key)), [], MOST_ATTACHED_MB * 2**20
    draft_first = sorted(procedure.attachments(), key=lambda one: one.kind is not AttachmentKind.CONTRACT)
    for place, one in enumerate(draft_first, 1):
        query = select(StoredFile.name, StoredFile.size, StoredFile.sha256).where(
            StoredFile.id == one.file_id
        )
        name, size, digest = context.session.exec(query).one()
        found.append(AnnouncedFile(one.file_id, _numbered(place, name), size, digest, fits := size <= room))
        room -= size if fits else 0
    award = award_for_deal(context, deal.id)
    price = MONEY.decimal((context.get(Bid, award.bid_id) if award else procedure.winning_bid()).price_minor)
    items = lot_items(context, procedure.auction.id, award)
    return Announced(
        procedure.number, procedure.auction.published_at, terms_of(procedure.terms), price, found, items
    )


def _numbered(place: int, name: str) -> str:
    path = PurePosixPath(re.sub(r"[^\w.,()№ -]", "_", name))
    return f"{place}-{path.stem[:80]}{path.suffix[:10]}"


def attached_files(context: Context, auction: Announced | None) -> list[Download]:
    attached = (one for one in (auction.files if auction else ()) if one.is_attached)
    return [Download(one.name, files.download(context, one.id).content) for one in attached]


def announced_blocks(auction: Announced, deal: DealView) -> Iterator[Block]:
    terms = auction.terms
    own: list[tuple[Text, Cell]] = [
        (_("Place of delivery"), terms.delivery_place),
        (_("Note on delivery"), terms.delivery_time),
    ]
    sums: list[tuple[Text, Cell]] = [
        (_("Deposit"), terms.deposit and measured(terms.deposit, deal.currency)),
        (_("The initiator's own security"), SECURITY_NAMES[terms.security] if terms.deposit else None),
        (
            _("Winning price, net of VAT"),
            measured(auction.winning_price, deal.currency) if terms.net_of_vat else None,
        ),
    ]
    basis, *general = _general(terms)
    yield Facts([basis, *(() if auction.items else own), *general, *sums])
    yield from item_blocks(auction)
    yield from _papers(auction)


def shared_blocks(auction: Announced) -> Iterator[Block]:
    """What a purchase says of all its lots."""
    yield Facts(_general(auction.terms))
    yield from _papers(auction)


def _general(terms: Terms) -> list[tuple[Text, Cell]]:
    return [
        (_("Delivery basis"), terms.delivery_terms),
        (_("Note on payment"), terms.payment_terms),
        (_("Liability"), terms.liability),
        (_("Least local content"), f"{terms.local_content_percent} %"),
        (_("Qualification requirements"), terms.qualification),
    ]


def item_blocks(auction: Announced) -> list[Block]:
    rows = [
        (
            one.item.code,
            "\n".join(filter(None, (one.item.name, one.item.description))),
            "\n".join(filter(None, (one.item.place, one.item.period))),
            measured(one.item.quantity, one.item.unit),
            one.price,
        )
        for one in auction.items
    ]
    total = (_("Total"), None, None, None, auction.winning_price)
    net = [Note(_("All prices are net of VAT."))] * auction.terms.net_of_vat
    return [Section(_("Items")), Table(_ITEMS, rows, total), *net] if rows else []


def _papers(auction: Announced) -> Iterator[Block]:
    terms = auction.terms
    if terms.contract:
        yield from (Section(_("Main terms of the draft contract")), Prose(terms.contract))
    if not auction.files:
        return
    yield Section(_("Attachments"))
    yield Clause(
        _(
            "These files were announced, and are a part of this contract. "
            "They are inside this PDF, under its signatures."
        )
    )
    yield Table(_FILES, [(one.name, Decimal(one.size), one.sha256) for one in auction.files])
    if left_out := [one.name for one in auction.files if not one.is_attached]:
        yield Clause(
            _(
                "These did not fit inside. They stay with the announcement, "
                "and their digests bind the parties: {names}.",
                names=", ".join(left_out),
            )
        )

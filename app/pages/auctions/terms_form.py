"""The fields of a request (PRO-1)."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import asdict

from app.pages import names, timelines
from app.pages.fields import (
    Check,
    Checks,
    Choice,
    Day,
    Field,
    Files,
    Heading,
    Number,
    Paragraph,
    Radio,
    Whole,
)
from app.pages.forms import Entries, Item, Preview
from app.pages.settlement_form import entered_settlement, settlement_fields, vat_rate_field
from auctions.procurement.bidding import Direction
from auctions.procurement.queries.papers import FileView
from auctions.procurement.requests import LawfulDates, NewAttachment
from auctions.procurement.tables import AttachmentKind
from auctions.procurement.terms import Security, Terms, Visibility
from core.base.text import _

Items = list[Item]


def terms_fields(
    currency: str, dates: LawfulDates, old: Terms | None, files: Sequence[FileView] = ()
) -> Items:
    usual = {
        "direction": Direction.DESCENDING,
        "local_content_percent": 0,
        "day": dates.safe,
        "security": Security.NONE,
        "visibility": Visibility.BEST_PRICE,
    }
    initial: dict[str, Any] = asdict(old) if old else usual

    def filled(*items: Item) -> Items:
        return [
            item.starting_at(initial.get(item.name)) if isinstance(item, Field) else item for item in items
        ]

    return [
        *filled(*_lot(currency)),
        Heading(_("Payment and delivery")),
        *settlement_fields(old.settlement if old else None, _("The rulebook's usual terms")),
        Preview(timelines.of_request),
        *filled(*_contract(), *_participants(currency), *_bidding(currency, dates), *_files(files)),
    ]


def _lot(currency: str) -> Items:
    return [
        Heading(_("The lot")),
        Radio("direction", _("Kind"), names.DIRECTIONS),
        Field("lot", _("Name of the lot")),
        Paragraph("description", _("Characteristics")),
        Number("quantity", _("Quantity"), half=True),
        Field("unit", _("Unit"), hint=_("Such as t, m³ or pcs."), half=True),
        Number(
            "start_price",
            _("Start price"),
            currency,
            hint=_("For the whole lot, with all costs, and with VAT unless prices are net of it."),
            half=True,
        ),
        Whole("local_content_percent", _("Least local content"), "%", half=True),
        vat_rate_field(),
        Check(
            "net_of_vat",
            _("Prices are net of VAT"),
            hint=_("Bids are compared without VAT, and it is added if the winner is registered for it."),
        ),
    ]


def _contract() -> Items:
    only_a_note = _("Only a note: the figures above prevail.")
    return [
        Heading(_("Terms of the contract")),
        Paragraph(
            "delivery_terms", _("Delivery basis"), 2, hint=_("Such as DDP, and who unloads."), half=True
        ),
        Field("delivery_place", _("Place of delivery"), half=True),
        Paragraph("payment_terms", _("Note on payment"), 2, hint=only_a_note, optional=True, half=True),
        Field("delivery_time", _("Note on delivery"), hint=only_a_note, optional=True, half=True),
        Paragraph(
            "liability",
            _("Liability"),
            2,
            hint=_("Such as a warranty. It is needed if no penalty is stated above."),
            optional=True,
        ),
        Paragraph(
            "contract",
            _("Main terms of the draft contract"),
            hint=_("Write them here, or attach the draft contract below."),
            optional=True,
        ),
    ]


def _participants(currency: str) -> Items:
    everybody, held = _("Without any, all who apply take part."), _("Held from each participant.")
    return [
        Heading(_("Participants")),
        Paragraph(
            "qualification", _("Qualification requirements"), 2, hint=everybody, optional=True, half=True
        ),
        Paragraph("qualification_papers", _("Papers that prove them"), 2, optional=True, half=True),
        Number("deposit", _("Deposit"), currency, hint=held, optional=True, half=True),
        Choice("security", _("The initiator's own security"), names.SECURITIES, half=True),
        Field("contacts", _("Contacts for questions")),
    ]


def _bidding(currency: str, dates: LawfulDates) -> Items:
    lawful = _(
        "The earliest lawful date is {earliest}, if the exchange announces the auction today. "
        "{safe} leaves the exchange all its time to decide.",
        earliest=dates.earliest,
        safe=dates.safe,
    )
    return [
        Heading(_("Bidding")),
        Day("day", _("Proposed date"), dates.earliest, hint=lawful),
        Choice("visibility", _("What bidders see"), names.VISIBILITIES, half=True),
        Number(
            "step",
            _("Least step"),
            currency,
            hint=_("From the bidder's own last bid."),
            optional=True,
            half=True,
        ),
        Check("extension", _("Extend bidding when a new best price comes in the last minutes")),
    ]


def _files(files: Sequence[FileView]) -> Items:
    removable = [Checks("removed_files", _("Remove these files"), {file.id: file.name for file in files})]
    return [
        Heading(_("Attachments")),
        *(removable if files else ()),
        *(Files(f"{kind}_files", name, optional=True) for kind, name in names.ATTACHMENTS.items()),
    ]


def entered_terms(entries: Entries) -> Terms:
    stated: Entries = entries | {"settlement": entered_settlement(entries)}
    return Terms(**{name: stated[name] for name in Terms.__struct_fields__})


def entered_files(entries: Entries) -> list[NewAttachment]:
    return [NewAttachment(kind, file) for kind in AttachmentKind for file in entries[f"{kind}_files"]]

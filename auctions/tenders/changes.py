"""What a replacement changes in the purchase that was withdrawn (TND-7)."""

from collections import Counter
from typing import Any

from msgspec import Struct

from auctions.tenders.items import item_of
from auctions.tenders.loaded import LoadedPurchase
from auctions.tenders.terms import PurchaseTerms
from core.base.text import Text, Value, _, joined
from core.reference.terms.wording import terms_in_words
from core.store import files

_MOST_ITEMS = 100
TERM_NAMES = {
    "title": _("Name of the purchase"),
    "day": _("Proposed date"),
    "delivery_terms": _("Delivery basis"),
    "contacts": _("Contacts for questions"),
    "local_content_percent": _("Least local content"),
    "payment_terms": _("Note on payment"),
    "liability": _("Liability"),
    "contract": _("Main terms of the draft contract"),
    "qualification": _("Qualification requirements"),
    "qualification_papers": _("Papers that prove them"),
    "deposit_percent": _("Deposit, as a share of each lot"),
    "security": _("The initiator's own security"),
    "visibility": _("What bidders see"),
    "extension": _("Extend bidding when a new best price comes in the last minutes"),
    "settlement": _("Payment and delivery"),
    "vat_percent": _("VAT rate"),
    "net_of_vat": _("Prices are net of VAT"),
    "minutes_apart": _("Between the closes of two lots"),
    "signing_working_days": _("Working days to sign the contract"),
    "offers_to_next": _("If the winner defaults, the lot may be offered to the next bidder"),
    "bars_defaulters": _("Companies in the register of defaulters cannot apply"),
}


class TermChange(Struct):
    what: Text
    was: Text | None
    now: Text | None


def changes_between(old: LoadedPurchase, new: LoadedPurchase) -> list[TermChange]:
    found = [
        TermChange(label, term_in_words(old.terms, name), term_in_words(new.terms, name))
        for name, label in TERM_NAMES.items()
        if getattr(old.terms, name) != getattr(new.terms, name)
    ]
    for what, parts in ((_("Attachment"), _files), (_("Item"), _items)):
        before, after = Counter(parts(old)), Counter(parts(new))
        found += [TermChange(what, text, None) for _key, text in before - after][:_MOST_ITEMS]
        found += [TermChange(what, None, text) for _key, text in after - before][:_MOST_ITEMS]
    return found


def _files(purchase: LoadedPurchase) -> list[tuple[object, Text]]:
    names = ((one.file_id, files.name_and_size(purchase.context, one.file_id)[0]) for one in purchase.files())
    return [(file_id, joined([name], "")) for file_id, name in names]


def _items(purchase: LoadedPurchase) -> list[tuple[object, Text]]:
    return list(map(_item, purchase.items()))


def _item(row: Any) -> tuple[object, Text]:
    item = item_of(row)
    size = _("{quantity} {unit}", quantity=item.quantity, unit=item.unit)
    parts: list[Value] = [
        _("Lot {number}", number=row.lot),
        item.code,
        item.name,
        size,
        item.unit_price,
        item.place,
        item.period,
        item.description,
    ]
    return (row.lot, repr(item)), joined([part for part in parts if part != ""], " · ")


def term_in_words(terms: PurchaseTerms, name: str) -> Text | None:
    value = getattr(terms, name)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if value is None or value == "":
        return None
    return (
        joined([line.text for line in terms_in_words(value)], " ")
        if name == "settlement"
        else joined([value], "")
    )

"""Decisions on a purchase."""

from app.service.preconditions import Bases, Basis, Facts, Record, id_in
from auctions.tenders.changes import TERM_NAMES, term_in_words
from auctions.tenders.drafts import SetPurchaseTerms
from auctions.tenders.filing import PostponePurchase
from auctions.tenders.loaded import purchase_of
from auctions.tenders.queries import timetable_of
from auctions.tenders.tables import PurchaseState
from core.base.text import _
from core.reference.context import Context


def purchase(context: Context, key: str) -> Facts:
    loaded = purchase_of(context, id_in(key))
    if loaded.row.state is not PurchaseState.DRAFT:
        timetable = timetable_of(loaded)
        return {"opens": (_("Bidding opens"), timetable.opens_at if timetable else None)}
    terms = loaded.row.terms
    return {
        f"terms.{name}": (label, term_in_words(terms, name) if terms else None)
        for name, label in TERM_NAMES.items()
    }


PURCHASE = Record(purchase, ["/purchases/*/terms", "/purchases/*/postpone"], ["/purchases/*"])
BASES: Bases = {
    SetPurchaseTerms: Basis(PURCHASE, "purchase_id", ["terms"]),
    PostponePurchase: Basis(PURCHASE, "purchase_id", ["opens"]),
}

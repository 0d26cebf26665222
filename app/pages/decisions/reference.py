"""Edits of reference data, whose forms start from the present values and would undo another person's edit."""

from app.pages import names
from app.pages.decisions.terms import term_facts
from app.service.preconditions import Bases, Basis, Facts, Record, id_in
from auctions.listing.levels import LEVEL_NAMES, SetLevel
from auctions.listing.queries import show_standing
from clearing.accounts import show_account
from core.base.text import _, joined
from core.reference.context import Context
from core.reference.instruments.listing import ReviseInstrument
from core.reference.instruments.queries import show_instrument
from core.reference.members.companies import CorrectDetails
from core.reference.members.users import SetAuthority, show_user
from core.reference.rulebook_versions import PublishRulebook

_BOOK = {
    "lot": _("Smallest delivery lot"),
    "tick": _("Tick"),
    "opening_price": _("Opening price"),
    "corridor_percent": _("Corridor"),
    "limit_percent": _("Price limit"),
}


def instrument(context: Context, key: str) -> Facts:
    """Those under `deal` pass into a deal that is made outside the book."""
    view = show_instrument(context, key)
    goods = view.commodity
    return {
        "deal.name": (_("Name of the goods"), goods.name),
        "deal.quality": (_("Quality"), goods.quality),
        "deal.delivery_terms": (_("Delivery basis"), goods.delivery_terms),
        "deal.payment_terms": (_("Note on payment"), goods.payment_terms),
        **term_facts("deal", view.terms_in_words),
        "deal.vat": (_("VAT rate"), goods.vat_percent),
        "listed": (_("On the list"), _("Yes") if goods.listed else _("No")),
        **{name: (label, getattr(goods.book, name, None)) for name, label in _BOOK.items()},
    }


def company(context: Context, key: str) -> Facts:
    party = show_account(context, key).party
    return {
        "name": (_("Company name"), party.name),
        "address": (_("Address"), party.address),
        "iban": (_("Bank account"), party.iban),
        "bank": (_("Bank"), party.bank),
        "bic": (_("BIC"), party.bic),
        "kbe": (_("KBe"), party.kbe),
        "knp": (_("KNP"), party.knp),
        "vat": (_("Registered for VAT"), _("Yes") if party.vat_registered else _("No")),
    }


def user(context: Context, key: str) -> Facts:
    view = show_user(context, id_in(key))
    return {
        "mode": (_("Mode"), names.MODES[view.mode]),
        "until": (_("Authority until"), view.authority_until),
    }


def rulebooks(context: Context, _key: str) -> Facts:
    """They are public. A market's last version is the one with the highest number."""
    versions = sorted(context.reference.versions.values(), key=lambda one: one.id)
    return {
        one.market: (
            joined([names.market_name(one.market, one.rules.title)], ""),
            _("Version {number}, from {day}", number=one.id, day=one.applies_from),
        )
        for one in versions
    }


def listing(context: Context, key: str) -> Facts:
    return {"level": (_("Level"), LEVEL_NAMES[show_standing(context, key).level])}


INSTRUMENT = Record(instrument, ["/instruments/*"], ["/public/instruments/*"])

BASES: Bases = {
    ReviseInstrument: Basis(INSTRUMENT, "code"),
    CorrectDetails: Basis(Record(company, ["/accounts/*/details"], ["/accounts/*"]), "account"),
    SetAuthority: Basis(Record(user, ["/users/*/authority"], ["/users/*"]), "user_id"),
    PublishRulebook: Basis(Record(rulebooks, ["/rulebooks/*/change"], ["/public/rulebooks"])),
    SetLevel: Basis(Record(listing, ["/securities/*/level"], ["/securities/*/level"]), "security"),
}

"""The terms that a purchase's lots share, and copies of a purchase."""

from typing import Any

from litestar.params import FromPath
from msgspec.structs import asdict

from app.pages.auctions.terms_form import entered_files, terms_fields
from app.pages.fields import Check, Field, Heading, Number, Whole
from app.pages.forms import Entries, Item
from app.pages.request import PageRequest, Reply, form_page
from app.pages.settlement_form import entered_settlement, settlement_fields
from app.pages.tender_words import TERMS
from app.pages.tenders.forms import PURCHASE, lots_field, open_for, step_form
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.procurement.requests import LawfulDates, lawful_dates
from auctions.procurement.states import REPEATABLE
from auctions.tenders.drafts import CopyPurchase, DiscardPurchase, SetPurchaseTerms
from auctions.tenders.duties import PurchaseAction
from auctions.tenders.lot_queries import AwardState
from auctions.tenders.queries import PurchaseDetail
from auctions.tenders.terms import PurchaseTerms
from core.base.text import _

_WITHOUT_A_DEAL = (AwardState.DEFAULTED, AwardState.DECLINED, AwardState.UNDONE)


def _fields(currency: str, dates: LawfulDates, purchase: PurchaseDetail) -> list[Item]:
    """Those that an auction has too are drawn as there."""
    usual = PurchaseTerms(
        title=purchase.title, day=dates.safe, delivery_terms="", contacts="", net_of_vat=purchase.net_of_vat
    )
    old: dict[str, Any] = asdict(purchase.terms or usual)
    shared = {
        one.name: one
        for one in terms_fields(currency, dates, None, purchase.attachments)
        if isinstance(one, Field)
    }
    own: list[Field] = [
        Field("title", TERMS["title"]),
        Number(
            "deposit_percent",
            TERMS["deposit_percent"],
            "%",
            hint=_("Held from each participant."),
            optional=True,
            half=True,
        ),
        Whole("minutes_apart", TERMS["minutes_apart"], _("min"), half=True),
        Whole("signing_working_days", TERMS["signing_working_days"], half=True),
        Check("offers_to_next", TERMS["offers_to_next"]),
        Check("bars_defaulters", TERMS["bars_defaulters"]),
    ]
    fields = shared | {one.name: one for one in own}

    def filled(*wanted: str) -> list[Item]:
        return [fields[name].starting_at(old[name]) for name in wanted]

    return [
        *filled("title", "local_content_percent", "vat_percent", "net_of_vat"),
        Heading(_("Payment and delivery")),
        *settlement_fields(old["settlement"], _("The rulebook's usual terms")),
        Heading(_("Terms of the contract")),
        *filled(
            "delivery_terms",
            "payment_terms",
            "liability",
            "contract",
            "signing_working_days",
            "offers_to_next",
        ),
        Heading(_("Participants")),
        *filled(
            "qualification",
            "qualification_papers",
            "deposit_percent",
            "security",
            "contacts",
            "bars_defaulters",
        ),
        Heading(_("Bidding")),
        *filled("day", "visibility", "minutes_apart", "extension"),
        Heading(_("Attachments")),
        *(one for name, one in shared.items() if name.endswith("_files")),
    ]


@form_page(PURCHASE + "/terms", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def terms(request: PageRequest, purchase_id: FromPath[int]) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.TERMS)
    fields = _fields(request.currency, await request.ask(lawful_dates), purchase)
    form = step_form(
        purchase,
        PurchaseAction.TERMS,
        fields,
        submit=_("Save the draft"),
        intro=_("These terms and papers hold for every lot."),
    )

    def command(entries: Entries) -> SetPurchaseTerms:
        stated: Entries = entries | {"settlement": entered_settlement(entries)}
        typed = PurchaseTerms(**{name: stated[name] for name in PurchaseTerms.__struct_fields__})
        return SetPurchaseTerms(purchase_id, typed, entered_files(entries), entries.get("removed_files", []))

    return await request.offer(form, command, _("The draft is saved. The broker files it with the exchange."))


@form_page(PURCHASE + "/copy")
async def copy(request: PageRequest, purchase_id: FromPath[int]) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.COPY)
    failed = [one.number for one in purchase.lots if one.state in REPEATABLE or one.award in _WITHOUT_A_DEAL]
    fields = [
        lots_field(failed or [one.number for one in purchase.lots]),
        Check("as_template", _("Keep the copy as a template")),
    ]
    form = step_form(
        purchase,
        PurchaseAction.COPY,
        fields,
        intro=_("A new draft gets these lots, and the same terms and papers."),
    )
    done = _("The draft is saved. The broker files it with the exchange.")
    return await request.offer(
        form, lambda entries: CopyPurchase(purchase_id, **entries), done, lambda new: f"/purchases/{new.id}"
    )


@form_page(PURCHASE + "/discard")
async def discard(request: PageRequest, purchase_id: FromPath[int]) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.DISCARD)
    form = step_form(purchase, PurchaseAction.DISCARD, warning=_("This cannot be undone."), dangerous=True)
    return await request.offer(
        form,
        lambda _entries: DiscardPurchase(purchase_id),
        _("The draft is discarded."),
        lambda _done: "/purchases",
    )


ROUTES = (terms, copy, discard)

"""Lists of purchases, and one purchase's page, which to the public is its announcement."""

from functools import partial

from litestar import get
from litestar.params import FromPath

from app.http.downloads import attachment
from app.pages import tender_words as words
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply
from app.pages.tenders.forms import PURCHASE
from auctions.procurement.states import BEFORE_BIDDING, State
from auctions.search.invitations import may_invite
from auctions.search.queries import find_purchases
from auctions.tenders.drafts import DraftPurchase
from auctions.tenders.queries import PurchaseSummary, download_attachment, list_purchases, show_purchase
from auctions.tenders.tables import PurchaseState
from core.base.text import Text, _
from core.reference.terms.wording import terms_in_words

_LIVE = (State.BIDDING, State.REVIEW)


def stage_of(one: PurchaseSummary) -> Text:
    if one.state is PurchaseState.DRAFT:
        return _("Template") if one.is_template else _("Draft")
    if one.is_withdrawn:
        return _("Withdrawn")
    return _("Announced") if one.published_at else _("Filed with the exchange")


_COLUMNS: list[Column[PurchaseSummary]] = [
    Column(_("Number"), lambda one: one.number, style="tight"),
    Column(_("Purchase"), lambda one: one.title, link=lambda one: f"/purchases/{one.id}"),
    Column(_("Initiator"), lambda one: one.buyer),
    Column(_("Lots"), lambda one: one.lots, style="figure"),
    Column(_("Start price"), lambda one: one.start_price, style="figure"),
    Column(
        _("Stage"), stage_of, badge=lambda one: "info" if one.published_at and not one.is_withdrawn else ""
    ),
]


async def _listed(request: PageRequest, title: Text, *, is_own: bool) -> Reply:
    buttons = [(_("Draft a purchase"), "/plan")] * request.may(DraftPurchase)
    if not is_own:
        buttons += [
            (_("Buyers"), "/buyers"),
            (_("Suppliers"), "/suppliers"),
            (_("Categories"), "/categories"),
        ]
    query, empty = (
        partial(list_purchases, is_own=True) if is_own else find_purchases,
        _("There are no purchases here yet."),
    )
    return await show_listing(request, Listing("purchases", title, query, _COLUMNS, empty, buttons=buttons))


@get("/tenders")
async def announced(request: PageRequest) -> Reply:
    return await _listed(request, _("Tenders"), is_own=False)


@get("/purchases")
async def own(request: PageRequest) -> Reply:
    return await _listed(request, _("Purchases"), is_own=True)


@get(PURCHASE)
async def purchase(request: PageRequest, purchase_id: FromPath[int]) -> Reply:
    shown = await request.ask(show_purchase, purchase_id)
    open_lots = [one.auction_id for one in shown.lots if one.auction_id and one.state in BEFORE_BIDDING]
    return await request.page(
        "tenders/purchase.html",
        purchase=shown,
        words=words,
        may_invite=bool(open_lots) and await request.ask(may_invite, open_lots[0]),
        figures=terms_in_words(shown.terms.settlement if shown.terms else None),
        is_live=request.actor.user_id is not None and any(one.state in _LIVE for one in shown.lots),
    )


@get(PURCHASE + "/files/{file_id:int}")
async def file(request: PageRequest, purchase_id: FromPath[int], file_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_attachment, purchase_id, file_id))


PUBLIC_ROUTES = (announced, purchase, file)
ROUTES = (own,)

"""Holdings of securities, and the clearing officer's forms for them."""

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Field, Number
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import employers, picker
from app.pages.request import PageRequest, Reply, form_page
from clearing.securities.custody import BlockSecurities, DepositSecurities, LiftBlock, WithdrawSecurities
from clearing.securities.payouts import PayHolders
from clearing.securities.queries import BlockView, HoldingView, list_holdings
from core.base.refusal import not_found
from core.base.text import _
from core.reference.context import Context
from core.reference.securities.queries import show_security
from core.store.paging import Page, PageQuery

HOLDING_COLUMNS: list[Column[HoldingView]] = [
    Column(
        _("Security"), lambda one: one.security, link=lambda one: f"/securities/{one.security}", style="tight"
    ),
    Column(_("Account"), lambda one: one.account, link=lambda one: f"/accounts/{one.account}", style="tight"),
    Column(_("Holder"), lambda one: one.holder),
    Column(_("Quantity"), lambda one: one.total, style="figure"),
    Column(_("Free"), lambda one: one.free, style="figure"),
]
_MOVEMENTS: dict[str, type[DepositSecurities | WithdrawSecurities | BlockSecurities]] = {
    "credit": DepositSecurities,
    "write-off": WithdrawSecurities,
    "block": BlockSecurities,
}


def block_columns(visit: PageRequest) -> list[Column[BlockView]]:
    lifting: Column[BlockView] = Column(
        _("Action"), lambda _one: LiftBlock.caption, link=lambda one: f"/blocks/{one.id}/lift"
    )
    return [
        Column(_("Date and time"), lambda one: one.at, style="tight"),
        Column(_("Account"), lambda one: one.account, style="tight"),
        Column(_("Quantity"), lambda one: one.quantity, style="figure"),
        Column(_("Reason"), lambda one: one.reason),
        *([lifting] if visit.may(LiftBlock) else []),
    ]


def _holdings(context: Context, browse: PageQuery) -> Page[HoldingView]:
    return Page(list_holdings(context, None, browse), None)


@get("/holdings")
async def holdings(request: PageRequest) -> Reply:
    intro = _("What is not free backs an order, a bid, a REPO or a pledge, or is blocked.")
    listing = Listing(
        "holdings", _("Holdings"), _holdings, HOLDING_COLUMNS, _("No securities are held."), intro=intro
    )
    return await show_listing(request, listing)


@form_page("/securities/{code:str}/custody/{movement:str}")
async def move(request: PageRequest, code: FromPath[str], movement: FromPath[str]) -> Reply:
    if (command := _MOVEMENTS.get(movement)) is None:
        raise not_found()
    request.expect(command)
    view = await request.ask(show_security, code)
    accounts = {account: f"{one.name} ({account})" for account, one in (await employers(request)).items()}
    fields = [
        picker("account", _("Holder"), accounts),
        Number("quantity", _("Quantity")),
        Field("reason", _("Reason")),
    ]
    form = Form(command.caption, fields, about=view.name, back=f"/securities/{view.code}")
    return await request.offer(form, lambda entries: command(code, **entries), _("The decision is recorded."))


@form_page("/blocks/{block_id:int}/lift")
async def lift(request: PageRequest, block_id: FromPath[int]) -> Reply:
    request.expect(LiftBlock)
    form = Form(LiftBlock.caption, back="/holdings")
    return await request.offer(form, lambda _entries: LiftBlock(block_id), _("The block is lifted."))


@form_page("/securities/{code:str}/payouts/{payout_id:int}")
async def pay_holders(request: PageRequest, code: FromPath[str], payout_id: FromPath[int]) -> Reply:
    request.expect(PayHolders)
    view = await request.ask(show_security, code)
    form = Form(
        PayHolders.caption,
        about=view.name,
        intro=_("From the issuer's account: all holders or none."),
        back=f"/securities/{view.code}",
    )
    return await request.offer(form, lambda _entries: PayHolders(payout_id), _("The holders have been paid."))


ROUTES = (holdings, move, lift, pay_holders)

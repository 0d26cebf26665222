"""What the operator does about one member: acting on its request, and restricting it."""

from litestar import get
from litestar.params import FromPath

from app.pages import names, trade_names
from app.pages.fields import Choice, Field, Paragraph, Radio
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from app.pages.trading.pickers import (
    account_pickers,
    entered_ticket,
    instrument_picker,
    market_picker,
    order_fields,
)
from app.pages.trading.terminal import told_of
from auctions.book.instructions import (
    EnterOrderFor,
    InstructionView,
    RemoveMembersOrders,
    list_instructions,
    possible_askers,
)
from core.base.text import _
from core.reference.members.restrictions import LiftRestriction, RestrictionKind, RestrictMember

_COLUMNS: list[Column[InstructionView]] = [
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Member"), lambda one: one.member),
    Column(_("Asked by"), lambda one: one.asked_by),
    Column(_("Operator"), lambda one: one.operator),
    Column(_("Order"), lambda one: one.order_id, link=lambda one: f"/orders/{one.order_id}", style="figure"),
    Column(_("Orders removed"), lambda one: one.removed, style="figure"),
    Column(_("Instruction"), lambda one: one.text, style="beneath"),
]


async def _request_fields(request: PageRequest) -> list[Field]:
    say = request.reader.say
    askers = {
        one.id: f"{one.member} · {one.name} · {say(names.ROLES[one.role])}"
        for one in await request.ask(possible_askers)
    }
    hint = _("What was asked, how and when. It is kept with both your names.")
    return [Choice("asked_by", _("Asked by"), askers), Paragraph("instruction", _("Instruction"), hint=hint)]


@get("/instructions")
async def instructions(request: PageRequest) -> Reply:
    buttons = [
        (_("Remove a member's orders"), "/instructions/removal"),
        (_("Enter an order for a member"), "/instructions/order"),
    ]
    listing = Listing(
        "instructions",
        _("Members' instructions"),
        list_instructions,
        _COLUMNS,
        _("No member has asked the operator to act for it."),
        buttons=buttons if request.may(EnterOrderFor) else [],
    )
    return await show_listing(request, listing)


@form_page("/instructions/removal")
async def remove_orders(request: PageRequest) -> Reply:
    warning = _("All open orders of this person's member are cancelled.")
    form = Form(
        _("Remove a member's orders"),
        await _request_fields(request),
        warning=warning,
        dangerous=True,
        back="/instructions",
    )

    async def act(entries: Entries) -> Reply:
        removed = await request.send_command(RemoveMembersOrders(**entries))
        return request.go(form.back, _("Orders cancelled: {count}.", count=removed.cancelled))

    return await request.handle(form, act)


@form_page("/instructions/order")
async def enter_order(request: PageRequest) -> Reply:
    fields = [
        *await _request_fields(request),
        *await account_pickers(request, ("account", _("On behalf of"))),
        await instrument_picker(request, in_book=True),
        *order_fields(""),
    ]
    form = Form(_("Enter an order for a member"), fields, back="/instructions")

    async def act(entries: Entries) -> Reply:
        command = EnterOrderFor(
            entries["asked_by"], entries["instruction"], entered_ticket(entries, entries["instrument"])
        )
        return request.go(form.back, told_of(await request.send_command(command)))

    return await request.handle(form, act)


@form_page("/accounts/{code:str}/restrict")
async def restrict(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(RestrictMember)
    form = Form(
        _("Restrict the member"),
        [
            *await market_picker(request),
            Radio(
                "ground",
                _("Ground"),
                {bar: name for bar, name in trade_names.BARS.items() if bar is not RestrictionKind.ENDED},
            ),
            Field("reason", _("Reason")),
        ],
        about=code,
        warning=_(
            "It can place no orders and make no direct deals. Unless it is only overdue, its orders go."
        ),
        dangerous=True,
        back=f"/accounts/{code}",
    )
    return await request.offer(
        form, lambda entries: RestrictMember(code, **entries), _("The member is restricted.")
    )


@form_page("/accounts/{code:str}/restrictions/{restriction_id:int}/lift")
async def lift(request: PageRequest, code: FromPath[str], restriction_id: FromPath[int]) -> Reply:
    request.expect(LiftRestriction)
    form = Form(
        _("Lift the restriction"),
        about=code,
        intro=_("The member can trade again, unless another restriction stands."),
        back=f"/accounts/{code}",
    )
    return await request.offer(
        form, lambda _entries: LiftRestriction(restriction_id), _("The restriction is lifted.")
    )


ROUTES = (instructions, remove_orders, enter_order, restrict, lift)

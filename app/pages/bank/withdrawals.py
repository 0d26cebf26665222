"""How to pay in, withdrawals, and their payment orders."""

from typing import Any

from litestar import get
from litestar.params import FromPath

from app.http.downloads import attachment
from app.pages.bank import words
from app.pages.fields import Check, Day, Field, Number, texts
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.members import payment_code_fields
from app.pages.pickers import picker
from app.pages.request import PageRequest, Reply, form_page
from clearing.accounts import list_accounts
from clearing.bank.accounts import list_bank_accounts
from clearing.bank.batches import BatchView, ExportWithdrawals, PaymentFormat, batch_file, list_batches
from clearing.bank.orders import LACKS, CompletePaymentOrder, preview_orders
from clearing.bank.tables import WithdrawalState as State
from clearing.bank.withdrawal_queries import (
    WithdrawalView,
    count_withdrawals,
    list_withdrawals,
    show_withdrawal,
)
from clearing.bank.withdrawals import (
    HOLDING,
    MOVES,
    ApproveWithdrawal,
    CancelWithdrawal,
    RecordRejection,
    RefuseWithdrawal,
    RequestWithdrawal,
)
from core.base.refusal import not_found
from core.base.text import _
from core.reference.members.parties import visible_parties
from core.store.paging import LARGEST_PAGE, PageQuery

_ACTIONS: dict[str, tuple[Any, State]] = {
    "approve": (ApproveWithdrawal, State.APPROVED),
    "refuse": (RefuseWithdrawal, State.REFUSED),
    "cancel": (CancelWithdrawal, State.CANCELLED),
    "reject": (RecordRejection, State.REJECTED),
}
_COLUMNS: list[Column[WithdrawalView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/withdrawals/{one.id}", style="tight"),
    Column(_("Date and time"), lambda one: one.requested_at, style="tight"),
    Column(_("Account"), lambda one: one.account, style="tight"),
    Column(_("Payee"), lambda one: one.payee),
    Column(_("Amount"), lambda one: one.amount, style="figure"),
    Column(
        _("Status"),
        lambda one: words.WITHDRAWALS[one.state][0],
        badge=lambda one: words.WITHDRAWALS[one.state][1],
    ),
]
_BATCH_COLUMNS: list[Column[BatchView]] = [
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Exported by"), lambda one: one.exported_by),
    Column(_("Bank account"), lambda one: one.iban, style="tight"),
    Column(_("Payment orders"), lambda one: one.count, style="figure"),
    Column(_("Total"), lambda one: one.total, style="figure"),
    Column(_("For 1C"), lambda _one: "TXT", link=lambda one: f"/bank/batches/{one.id}/1c", exported=False),
    Column(
        _("As pain.001"),
        lambda _one: "XML",
        link=lambda one: f"/bank/batches/{one.id}/pain.001",
        exported=False,
    ),
]


@get("/withdrawals")
async def withdrawals(request: PageRequest) -> Reply:
    states = HOLDING if request.query_params.get("show") == "open" else ()
    offered = (
        (RequestWithdrawal, _("Request a withdrawal"), "/withdrawals/new"),
        (ExportWithdrawals, _("Export payment orders"), "/bank/batches/new"),
        (ExportWithdrawals, _("Payment orders"), "/bank/batches"),
    )
    listing = Listing(
        "withdrawals",
        _("Withdrawals"),
        lambda context, browse: list_withdrawals(context, browse, states),
        _COLUMNS,
        _("There are no withdrawals here."),
        intro=_("Sums are in {currency}.", currency=request.currency),
        buttons=[(title, path) for command, title, path in offered if request.may(command)],
        tabs={"all": _("All"), "open": _("Under way")},
    )
    parties = [] if request.actor.is_staff else await request.ask(visible_parties, trading=True)
    accounts = await request.ask(list_bank_accounts)
    return await show_listing(request, listing, "bank/withdrawals.html", accounts=accounts, parties=parties)


@form_page("/withdrawals/new")
async def request_withdrawal(request: PageRequest) -> Reply:
    request.expect(RequestWithdrawal)
    page = await request.ask(list_accounts, PageQuery(limit=LARGEST_PAGE))
    accounts = page.items
    while page.next:
        page = await request.ask(list_accounts, PageQuery(before=page.next, limit=LARGEST_PAGE))
        accounts += page.items
    options = {
        one.party.account: f"{one.party.name} ({one.party.account}) · {request.money(one.free)}"
        for one in reversed(accounts)
    }
    form = Form(
        _("Request a withdrawal"),
        [
            picker("account", _("Account and its free money"), options),
            Number("amount", _("Amount"), request.currency, half=True),
        ],
        intro=_(
            "The money is held at once, and paid to the holder's registered IBAN after an officer approves."
        ),
        back="/withdrawals",
    )
    return await request.offer(
        form,
        lambda entries: RequestWithdrawal(**entries),
        _("The withdrawal is requested."),
        lambda created: f"/withdrawals/{created.id}",
    )


@get("/withdrawals/{withdrawal_id:int}")
async def withdrawal(request: PageRequest, withdrawal_id: FromPath[int]) -> Reply:
    detail = await request.ask(show_withdrawal, withdrawal_id)
    shown = detail.withdrawal
    buttons = [
        (command.caption, f"/withdrawals/{shown.id}/{action}")
        for action, (command, to) in _ACTIONS.items()
        if request.may(command)
        and to in MOVES.get(shown.state, ())
        and not (to is State.APPROVED and shown.is_own_request)
    ]
    if shown.state is State.APPROVED and request.may(ExportWithdrawals):
        buttons.insert(0, (_("Export payment orders"), "/bank/batches/new"))
    if shown.state in (State.REQUESTED, State.APPROVED) and request.may(CompletePaymentOrder):
        buttons.append((CompletePaymentOrder.caption, f"/withdrawals/{shown.id}/codes"))
    ahead = list(words.STAGES)[len(detail.steps) :] if shown.state in HOLDING else []
    return await request.page(
        "bank/withdrawal.html", detail=detail, ahead=ahead, buttons=buttons, words=words
    )


@form_page("/withdrawals/{withdrawal_id:int}/{action:str}")
async def act_on(request: PageRequest, withdrawal_id: FromPath[int], action: FromPath[str]) -> Reply:
    if action not in _ACTIONS:
        raise not_found()
    command, to = _ACTIONS[action]
    request.expect(command)
    shown = (await request.ask(show_withdrawal, withdrawal_id)).withdrawal
    warning = _("The money is freed. Be sure that the bank will not pay this order.")
    form = Form(
        command.caption,
        [Field("reason", _("Reason"))] if to in (State.REFUSED, State.REJECTED) else [],
        about=f"{shown.number} · {shown.account}",
        facts=[
            (_("Amount"), request.money(shown.amount)),
            (_("Payee"), shown.payee),
            (_("Bank account"), shown.payee_iban),
        ],
        warning=warning if to is State.REJECTED else None,
        dangerous=to is not State.APPROVED,
        back=f"/withdrawals/{withdrawal_id}",
    )
    done = _("The decision is recorded.")
    return await request.offer(form, lambda entries: command(withdrawal_id, **entries), done)


@get("/bank/batches")
async def batches(request: PageRequest) -> Reply:
    listing = Listing(
        "payment-batches",
        _("Payment orders"),
        list_batches,
        _BATCH_COLUMNS,
        _("No payment order has been exported yet."),
        intro=_("Both files of a batch hold the same orders. Give the bank only one, and only once."),
        buttons=[(_("Export payment orders"), "/bank/batches/new")] if request.may(ExportWithdrawals) else [],
        searchable=False,
    )
    return await show_listing(request, listing)


@form_page("/bank/batches/new")
async def export(request: PageRequest) -> Reply:
    request.expect(ExportWithdrawals)
    accounts = {a.iban: f"{a.iban} · {a.bank}" for a in await request.ask(list_bank_accounts) if a.in_use}
    iban = "".join(texts(await request.form(), "iban")[:1]) if request.method == "POST" else ""
    iban = iban if iban in accounts else next(iter(accounts), "")
    orders = await request.ask(preview_orders, iban) if iban else []
    fields = [
        picker("iban", _("Pay from"), accounts),
        Day("value_date", _("Value date"), hint=_("By default, today."), optional=True, half=True),
    ]
    if incomplete := sum(bool(order.lacks) for order in orders):
        hint = _("Orders that lack a detail: {count}. The bank may refuse them.", count=incomplete)
        fields.append(Check("only_complete", _("Export only the complete orders"), hint=hint))
    form = Form(
        _("Export payment orders"),
        fields,
        facts=[(_("Approved withdrawals"), await request.ask(count_withdrawals, State.APPROVED))],
        warning=_("An exported withdrawal can no longer be cancelled."),
        back="/bank/batches",
    )

    async def act(entries: Entries) -> Reply:
        await request.send_command(ExportWithdrawals(**entries))
        return request.go(form.back, _("The payment orders are ready to download."))

    return await request.handle(form, act, "bank/export.html", orders=orders, lacks=LACKS, iban=iban)


@form_page("/withdrawals/{withdrawal_id:int}/codes")
async def complete(request: PageRequest, withdrawal_id: FromPath[int]) -> Reply:
    request.expect(CompletePaymentOrder)
    detail = await request.ask(show_withdrawal, withdrawal_id)
    shown = detail.withdrawal
    form = Form(
        CompletePaymentOrder.caption,
        payment_code_fields(detail.bic, detail.kbe, detail.knp),
        about=f"{shown.number} · {shown.account}",
        facts=[
            (_("Payee"), shown.payee),
            (_("Bank account"), shown.payee_iban),
            (_("Bank"), shown.payee_bank),
        ],
        back="/bank/batches/new" if shown.state is State.APPROVED else f"/withdrawals/{withdrawal_id}",
    )
    done = _("The details are saved.")
    return await request.offer(form, lambda entries: CompletePaymentOrder(withdrawal_id, **entries), done)


@get("/bank/batches/{batch_id:int}/{kind:str}")
async def file(request: PageRequest, batch_id: FromPath[int], kind: FromPath[str]) -> Reply:
    if kind not in tuple(PaymentFormat):
        raise not_found()
    return attachment(await request.ask(batch_file, batch_id, PaymentFormat(kind)))


ROUTES = (withdrawals, request_withdrawal, withdrawal, act_on, batches, export, complete, file)

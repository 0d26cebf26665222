"""Balances, holds and transfers."""

from litestar import get
from litestar.params import FromPath

from app.pages import names
from app.pages.fields import Field, Number
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import offered
from app.pages.request import PageRequest, Reply, form_page
from app.service.paths import path_of
from arbitration.membership.accounts import CloseAccount
from clearing.accounts import (
    AccountView,
    TransferView,
    list_accounts,
    list_holds,
    list_transfers,
    show_account,
)
from clearing.bank.withdrawals import RequestWithdrawal
from clearing.credits import CreditAccount, ReverseCredit
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.members.companies import CorrectDetails, RegisterClient
from core.reference.members.importing import ImportClients
from core.reference.members.parties import PartyView
from core.reference.members.restrictions import RestrictMember, list_restrictions
from core.reference.members.users import CreateUser
from core.store.paging import PageQuery

_COLUMNS: list[Column[AccountView]] = [
    Column(_("Account"), lambda account: account.party.account, style="tight"),
    Column(
        _("Holder"), lambda account: account.party.name, link=lambda one: f"/accounts/{one.party.account}"
    ),
    Column(_("Member"), lambda account: account.party.member_name),
    Column(_("Balance"), lambda account: account.total, style="figure"),
    Column(_("Held"), lambda account: account.held, style="figure"),
    Column(_("Free"), lambda account: account.free, style="figure"),
]


def _transfer_columns(request: PageRequest, code: str) -> list[Column[TransferView]]:
    def cause(transfer: TransferView) -> str | None:
        kind = (transfer.subject or "transfer").partition(":")[0]
        is_closed = (kind == "entry" and not request.actor.is_staff) or kind == "transfer"
        return None if is_closed else path_of(transfer.subject or "")

    columns: list[Column[TransferView]] = [
        Column(_("Date and time"), lambda transfer: transfer.at, style="tight"),
        Column(_("Number"), lambda transfer: number_of(Subject.TRANSFER.of(transfer.id)), style="tight"),
        Column(_("Kind"), lambda transfer: names.TRANSFERS[transfer.kind]),
        Column(_("About"), lambda transfer: transfer.subject and number_of(transfer.subject), link=cause),
        Column(_("Reason"), lambda transfer: transfer.reason),
        Column(_("Amount"), lambda transfer: transfer.amount, style="figure"),
    ]
    reversal: Column[TransferView] = Column(
        _("Action"),
        lambda transfer: _("Reverse") if transfer.reversible else None,
        link=lambda transfer: f"/accounts/{code}/transfers/{transfer.id}/reverse",
        exported=False,
    )
    return [*columns, reversal] if request.may(ReverseCredit) else columns


def _buttons(request: PageRequest, party: PartyView) -> list[tuple[Text, str]]:
    path, may_correct = f"/accounts/{party.account}", party.is_client or request.actor.is_staff
    offered = (
        (True, _("Account statement"), f"{path}/statement"),
        (
            request.may(RequestWithdrawal),
            _("Request a withdrawal"),
            f"/withdrawals/new?account={party.account}",
        ),
        (request.may(CreditAccount), _("Credit the account"), f"{path}/credit"),
        (
            request.may(RegisterClient) and not party.is_client,
            _("Register a client"),
            f"/clients/new?member={party.member}",
        ),
        (request.may(RestrictMember) and not party.is_client, _("Restrict the member"), f"{path}/restrict"),
        (request.may(CreateUser), _("Create a user"), f"/users/new?account={party.account}"),
        (request.may(CorrectDetails) and may_correct, _("Correct the details"), f"{path}/details"),
        (
            request.may(CloseAccount) and party.is_client and not party.closed,
            CloseAccount.caption,
            f"{path}/close",
        ),
    )
    return [(title, target) for shown, title, target in offered if shown]


@get("/accounts")
async def accounts(request: PageRequest) -> Reply:
    listing = Listing(
        "accounts",
        _("Accounts"),
        list_accounts,
        _COLUMNS,
        _("There are no accounts yet. Registering a member opens one."),
        intro=_("Sums are in {currency}.", currency=request.currency),
        buttons=offered(request, (RegisterClient, "/clients/new"), (ImportClients, "/clients/import")),
    )
    return await show_listing(request, listing)


@get("/accounts/{code:str}")
async def account(request: PageRequest, code: FromPath[str]) -> Reply:
    shown = await request.ask(show_account, code)
    code = shown.party.account
    listing = Listing(
        f"transfers-{code}",
        _("Transfers"),
        lambda context, browse: list_transfers(context, code, browse),
        _transfer_columns(request, code),
        _("No money has moved on this account yet."),
        buttons=_buttons(request, shown.party),
    )
    restrictions = [] if shown.party.is_client else await request.ask(list_restrictions, code)
    holds = await request.ask(list_holds, code, PageQuery(limit=10), pooled=False)
    holds.items[:0] = (await request.ask(list_holds, code, PageQuery(), pooled=True)).items
    return await show_listing(
        request,
        listing,
        "account.html",
        account=shown,
        holds=holds,
        restrictions=restrictions,
        may_lift=request.may(RestrictMember),
    )


@form_page("/accounts/{code:str}/credit")
async def credit(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(CreditAccount)
    party = (await request.ask(show_account, code)).party
    fields = [
        Number("amount", _("Amount"), request.currency, half=True),
        Field("reason", _("Reason"), hint=_("Such as the number and date of the payment order.")),
    ]
    form = Form(
        _("Credit the account"),
        fields,
        about=f"{party.account} · {party.name}",
        back=f"/accounts/{party.account}",
    )
    return await request.offer(
        form, lambda entries: CreditAccount(code, **entries), _("The account is credited.")
    )


@form_page("/accounts/{code:str}/transfers/{transfer_id:int}/reverse")
async def reverse(request: PageRequest, code: FromPath[str], transfer_id: FromPath[int]) -> Reply:
    request.expect(ReverseCredit)
    party = (await request.ask(show_account, code)).party
    found = (await request.ask(list_transfers, code, PageQuery(before=transfer_id + 1, limit=1))).items
    if [transfer.id for transfer in found] != [transfer_id]:
        raise not_found()
    form = Form(
        _("Reverse the credit"),
        [Field("reason", _("Reason"))],
        about=f"{party.account} · {party.name}",
        facts=[(_("Date and time"), found[0].at), (_("Amount"), request.money(found[0].amount))],
        warning=_("The credit stays on record, and a new transfer takes the money back."),
        dangerous=True,
        back=f"/accounts/{party.account}",
    )
    return await request.offer(
        form, lambda entries: ReverseCredit(transfer_id, **entries), _("The credit is reversed.")
    )


@form_page("/accounts/{code:str}/close")
async def close(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(CloseAccount)
    party = (await request.ask(show_account, code)).party
    warning = _("It must be empty. It makes no deal afterwards, and cannot be opened again.")
    form = Form(
        CloseAccount.caption,
        about=party.name,
        warning=warning,
        dangerous=True,
        back=f"/accounts/{party.account}",
    )
    return await request.offer(form, lambda _entries: CloseAccount(code), _("The account is closed."))


ROUTES = (close, accounts, account, credit, reverse)

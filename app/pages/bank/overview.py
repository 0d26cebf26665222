"""The officer's first page: reconciliation, the exchange's accounts and the statements."""

from litestar import get

from app.pages import names
from app.pages.bank import words
from app.pages.fields import Check, Field
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from clearing.bank.accounts import SetBankAccount, list_bank_accounts
from clearing.bank.reconciliation import count_waiting_entries, reconcile
from clearing.bank.statement_queries import StatementView, list_statements
from core.base.text import _

_COLUMNS: list[Column[StatementView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/bank/statements/{one.id}", style="tight"),
    Column(_("File"), lambda one: one.name),
    Column(
        _("Last day"),
        lambda one: max((period.last_day for period in one.periods), default=None),
        style="tight",
    ),
    Column(_("Entries"), lambda one: one.count, style="figure"),
    Column(_("Money in"), lambda one: one.money_in, style="figure"),
    Column(_("Money out"), lambda one: one.money_out, style="figure"),
    Column(
        _("Status"),
        lambda one: words.STATEMENTS[one.state][0],
        badge=lambda one: words.STATEMENTS[one.state][1],
    ),
]


@get("/bank")
async def overview(request: PageRequest) -> Reply:
    waiting, accounts = await request.ask(count_waiting_entries), await request.ask(list_bank_accounts)
    may_act = request.may(SetBankAccount)
    offered = (
        (may_act and accounts, _("Upload a statement"), "/bank/statements/new"),
        (may_act and not accounts, _("Set a bank account"), "/bank/accounts/set"),
        (True, _("Bank entries"), "/bank/entries"),
        (may_act, _("Payment orders"), "/bank/batches"),
    )
    listing = Listing(
        "statements",
        _("Bank statements"),
        list_statements,
        _COLUMNS,
        _("No statement has been uploaded yet."),
        buttons=[(title, path) for shown, title, path in offered if shown],
    )
    return await show_listing(
        request,
        listing,
        "bank/overview.html",
        accounts=accounts,
        waiting=waiting,
        reconciliations=await request.ask(reconcile),
        may_act=may_act,
    )


@form_page("/bank/accounts/set")
async def set_account(request: PageRequest) -> Reply:
    request.expect(SetBankAccount)
    iban = request.query_params.get("iban")
    known = next((one for one in await request.ask(list_bank_accounts) if one.iban == iban), None)
    country = request.service.exchange.profile.country
    codes = [
        Field("kbe", _("The exchange's KBe"), initial=known and known.kbe, optional=True, half=True),
        Field(
            "knp", _("KNP for payees that have none"), initial=known and known.knp, optional=True, half=True
        ),
    ]
    fields = [
        Field("iban", names.account_label(country), initial=known and known.iban),
        Field("bank", _("Bank"), initial=known and known.bank, half=True),
        Field("bic", _("BIC"), initial=known and known.bic, half=True),
        *(codes if country == "KZ" else []),
        Check("in_use", _("Members pay into this account"), initial=known is None or known.in_use),
    ]
    form = Form(_("Set a bank account"), fields, back="/bank")
    return await request.offer(form, lambda entries: SetBankAccount(**entries), _("The bank account is set."))


ROUTES = (overview, set_account)

"""The bank's entries, and an officer's decisions on them."""

from litestar import get
from litestar.params import FromPath

from app.pages.bank import words
from app.pages.fields import Choice, Field
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from clearing.bank.decisions import DecideEntry
from clearing.bank.entry_queries import EntryView, list_entries, show_entry
from clearing.bank.tables import Decision, WithdrawalState
from clearing.bank.withdrawal_queries import list_withdrawals
from core.base.identifiers import checked_account
from core.base.refusal import Refusal, not_found
from core.base.text import _
from core.reference.members.parties import visible_parties
from core.reference.members.tables import UNMATCHED_ACCOUNT
from core.store.paging import LARGEST_PAGE, PageQuery

COLUMNS: list[Column[EntryView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/bank/entries/{one.id}", style="tight"),
    Column(_("Date"), lambda one: one.day, style="tight"),
    Column(_("Payer or payee"), lambda one: one.counterparty),
    Column(_("Amount"), lambda one: one.amount, style="figure"),
    Column(
        _("Account"), lambda one: None if one.account == UNMATCHED_ACCOUNT else one.account, style="tight"
    ),
    Column(
        _("Status"), lambda one: words.ENTRIES[one.state][0], badge=lambda one: words.ENTRIES[one.state][1]
    ),
    Column(_("Reason"), lambda one: words.BASES[one.basis]),
    Column(_("Purpose of payment"), lambda one: one.purpose, style="beneath"),
]


@get("/bank/entries")
async def entries(request: PageRequest) -> Reply:
    waiting = request.query_params.get("show") != "all"
    listing = Listing(
        "bank-entries",
        _("Bank entries"),
        lambda context, browse: list_entries(context, browse, waiting=waiting),
        COLUMNS,
        _("No entry waits for an officer.") if waiting else _("No statement has been posted yet."),
        intro=_("Sums are in {currency}.", currency=request.currency),
        tabs={"waiting": _("Waiting"), "all": _("All")},
    )
    return await show_listing(request, listing)


@get("/bank/entries/{entry_id:int}")
async def entry(request: PageRequest, entry_id: FromPath[int]) -> Reply:
    detail = await request.ask(show_entry, entry_id)
    offered = detail.entry.decisions if request.may(DecideEntry) else []
    buttons = [(words.DECISIONS[one][0], f"/bank/entries/{entry_id}/{one}") for one in offered]
    return await request.page("bank/entry.html", detail=detail, buttons=buttons, words=words)


async def _fields(request: PageRequest, shown: EntryView, decision: Decision) -> list[Field]:
    if decision is Decision.ASSIGN:
        accounts = {one.account: f"{one.name} ({one.account})" for one in await request.ask(visible_parties)}
        return [Choice("account", _("Account"), accounts, initial=shown.debtor if shown.amount < 0 else None)]
    if decision is Decision.CLOSE_WITHDRAWAL:
        sent = await request.ask(list_withdrawals, PageQuery(limit=LARGEST_PAGE), [WithdrawalState.EXPORTED])
        fitting = {one.id: f"{one.number} · {one.payee}" for one in sent.items if one.amount == -shown.amount}
        hint = _("Those for this amount that were sent to the bank.")
        return [Choice("withdrawal_id", _("Withdrawal"), fitting, hint=hint)]
    if decision is Decision.SEND_BACK:
        name = [] if shown.counterparty else [Field("payee", _("Payee"))]
        try:
            checked_account(shown.counterparty_account, "iban", request.service.exchange.profile.country)
        except Refusal:
            return [*name, Field("iban", _("Bank account"))]
        return name
    return []


@form_page("/bank/entries/{entry_id:int}/{kind:str}")
async def decide(request: PageRequest, entry_id: FromPath[int], kind: FromPath[str]) -> Reply:
    request.expect(DecideEntry)
    if kind not in tuple(Decision):
        raise not_found()
    shown, decision = (await request.ask(show_entry, entry_id)).entry, Decision(kind)
    title, intro = words.DECISIONS[decision]
    facts = (
        (_("Amount"), request.money(shown.amount)),
        (_("Payer or payee"), " · ".join(filter(None, (shown.counterparty, shown.counterparty_account)))),
        (_("Purpose of payment"), shown.purpose),
        (_("Status"), words.ENTRIES[shown.state][0]),
        (_("Account"), shown.account or ""),
    )
    form = Form(
        title,
        [*await _fields(request, shown, decision), Field("reason", _("Reason"))],
        about=shown.number,
        intro=intro,
        facts=[fact for fact in facts if fact[1]],
        back=f"/bank/entries/{entry_id}",
    )

    async def act(typed: Entries) -> Reply:
        decided = await request.send_command(DecideEntry(entry_id, decision, **typed))
        spent = _("The account has too little free money, so the entry waits.")
        return request.go(form.back, _("The decision is recorded.") if decided.carried_out else spent)

    return await request.handle(form, act)


ROUTES = (entries, entry, decide)

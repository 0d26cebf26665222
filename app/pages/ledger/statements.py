"""An account's statement and holds, and the trial balance."""

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import SheetFormat, attachment
from app.http.ledger_files import FileFormat, statement_file, trial_balance_file
from app.pages import names
from app.pages.listing import Column, Listing, show_listing
from app.pages.period import asked_period
from app.pages.request import PageRequest, Reply
from app.service.paths import path_of
from clearing.accounts import HoldView, list_holds, show_account
from clearing.periods import StatementLine, asset_name, show_statement, show_trial_balance
from core.base.subjects import number_of
from core.base.text import _

LINES_ON_A_PAGE = 500

_LINE_COLUMNS: list[Column[StatementLine]] = [
    Column(_("Date and time"), lambda line: line.at, style="tight"),
    Column(_("Kind"), lambda line: names.TRANSFERS[line.kind]),
    Column(_("About"), lambda line: line.subject and number_of(line.subject), style="tight"),
    Column(_("Reason"), lambda line: line.reason),
    Column(_("Amount"), lambda line: line.amount, style="figure"),
    Column(_("Balance"), lambda line: line.balance, style="figure"),
]
_HOLD_COLUMNS: list[Column[HoldView]] = [
    Column(_("Date and time"), lambda hold: hold.opened_at, style="tight"),
    Column(_("Held for"), lambda hold: names.hold_name(hold.backs), link=lambda hold: path_of(hold.backs)),
    Column(_("Amount"), lambda hold: hold.amount, style="figure"),
]


@get("/accounts/{code:str}/statement")
async def statement(
    request: PageRequest, code: FromPath[str], format: FromQuery[FileFormat | None] = None
) -> Reply:
    if format is not None:
        return await statement_file(request, code, *asked_period(request), format)
    shown = await request.ask(show_statement, code, *asked_period(request))
    return await request.page(
        "ledger/statement.html", statement=shown, columns=_LINE_COLUMNS, most=LINES_ON_A_PAGE
    )


@get("/accounts/{code:str}/holds")
async def holds(request: PageRequest, code: FromPath[str]) -> Reply:
    party = (await request.ask(show_account, code)).party
    listing = Listing(
        f"holds-{party.account}",
        _("Holds of {account}", account=party.account),
        lambda context, browse: list_holds(context, code, browse),
        _HOLD_COLUMNS,
        _("Nothing is held."),
        intro=_("Sums are in {currency}.", currency=request.currency),
        buttons=[(_("Account"), f"/accounts/{party.account}")],
        searchable=False,
    )
    return await show_listing(request, listing)


@get("/clearing/trial-balance")
async def trial_balance(request: PageRequest, format: FromQuery[SheetFormat | None] = None) -> Reply:
    if format is not None:
        return attachment(
            await request.export(trial_balance_file, *asked_period(request), format, request.reader)
        )
    shown = await request.ask(show_trial_balance, *asked_period(request))
    return await request.page("ledger/trial_balance.html", trial=shown, asset_name=asset_name)


ROUTES = (statement, holds, trial_balance)

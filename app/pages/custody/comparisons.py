"""The outside party's balances against the ledger."""

from datetime import time

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Choice, Day, Files
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.outside_balances import uploaded_balances
from clearing.settlement.comparison import CompareBalances
from clearing.settlement.queries import (
    ComparisonView,
    DifferenceView,
    list_comparisons,
    list_differences,
    show_comparison,
)
from core.base.text import _, joined

_SECTION = (_("Comparisons of balances"), "/settlement-comparisons")
_COMPARISONS: list[Column[ComparisonView]] = [
    Column(_("Balances as of"), lambda one: one.as_of, link=lambda one: f"/settlement-comparisons/{one.id}"),
    Column(_("Balances given"), lambda one: one.lines, style="figure"),
    Column(_("Differences"), lambda one: one.differences, style="figure"),
]
_DIFFERENCES: list[Column[DifferenceView]] = [
    Column(_("Account"), lambda one: one.account),
    Column(_("Asset"), lambda one: one.asset),
    Column(_("In the ledger"), lambda one: one.ours, style="figure"),
    Column(_("With the outside party"), lambda one: one.theirs, style="figure"),
    Column(_("Difference"), lambda one: one.difference, style="figure"),
]


@get("/settlement-comparisons")
async def comparisons(request: PageRequest) -> Reply:
    buttons = [(_("Compare balances"), "/settlement-comparisons/new")] if request.may(CompareBalances) else []
    empty = _("The outside party's balances have not been compared with the ledger yet.")
    listing = Listing(
        "comparisons", _SECTION[0], list_comparisons, _COMPARISONS, empty, buttons=buttons, searchable=False
    )
    return await show_listing(request, listing)


@get("/settlement-comparisons/{comparison_id:int}")
async def comparison(request: PageRequest, comparison_id: FromPath[int]) -> Reply:
    view = await request.ask(show_comparison, comparison_id)
    listing = Listing(
        f"differences-{comparison_id}",
        _("Differences"),
        lambda context, browse: list_differences(context, comparison_id, browse),
        _DIFFERENCES,
        _("The balances agree with the ledger."),
    )
    facts = [Fact(column.title, column.value(view)) for column in _COMPARISONS]
    return await show_listing(
        request, listing, TEMPLATE, record=RecordPage(_("Comparison of balances"), _SECTION, facts)
    )


@form_page("/settlement-comparisons/new")
async def compare(request: PageRequest) -> Reply:
    request.expect(CompareBalances)
    fields = [
        Files(
            "file", _("File"), many=False, hint=_("CSV or XLSX with the columns account, asset and amount.")
        ),
        Day(
            "as_of",
            _("At the end of the day"),
            optional=True,
            half=True,
            hint=_("Leave it empty for this moment."),
        ),
        Choice("decimal_mark", _("Decimal mark"), {".": "1234.5", ",": "1234,5"}, optional=True, half=True),
    ]

    async def act(entries: Entries) -> Reply:
        balances = await uploaded_balances(request, entries["file"][0].content, entries["decimal_mark"])
        calendar, today = await request.ask(lambda context: (context.calendar, context.today))
        day = entries["as_of"]
        as_of = None if day in (None, today) else calendar.moment(day, time.max)
        made = await request.send_command(CompareBalances(balances, as_of))
        warnings = joined(balances.warnings, " ") if balances.warnings else None
        return request.go(f"/settlement-comparisons/{made.id}", warnings)

    return await request.handle(Form(_("Compare balances"), fields, back=_SECTION[1]), act)


ROUTES = (comparisons, comparison, compare)

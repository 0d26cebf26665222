"""A member's FIX sessions."""

from litestar import get
from litestar.params import FromPath

from app.pages.forms import RECORDED, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from auctions.fix.queries import FixSessionView, list_fix_sessions
from auctions.fix.sessions import CloseFixSession, require_closable
from core.base.text import Text, _, joined


def _options(one: FixSessionView) -> Text:
    options = ((one.drop_copy, _("Drop copy")), (one.cancels_on_disconnect, _("Cancel on disconnect")))
    return joined([name for is_on, name in options if is_on], ", ")


_COLUMNS: list[Column[FixSessionView]] = [
    Column(_("Session"), lambda one: one.comp_id),
    Column(_("Trader"), lambda one: f"{one.trader} ({one.member})"),
    Column(
        _("State"),
        lambda one: _("Connected") if one.is_connected else _("Not connected"),
        badge=lambda one: "good" if one.is_connected else "quiet",
        style="tight",
    ),
    Column(_("Last logon"), lambda one: one.logged_on_at, style="tight"),
    Column(_("Network address"), lambda one: one.address),
    Column(_("Next number in"), lambda one: one.next_in, style="figure"),
    Column(_("Next number out"), lambda one: one.next_out, style="figure"),
    Column(_("Settings"), _options),
    Column(
        _("Action"),
        lambda one: CloseFixSession.caption if one.may_close else None,
        link=lambda one: f"/fix-sessions/{one.id}/close",
        exported=False,
    ),
]


@get("/fix-sessions")
async def sessions(request: PageRequest) -> Reply:
    intro = _(
        "Log on to BIRZHA with FIX 4.4, a SenderCompID of your own, and a trader's API token as the password."
    )
    if request.service.sandbox is not None:
        address = request.service.fix_address
        where = _("The sandbox listens at {address}.", address=address)
        intro = joined([intro, where if address else _("Start the sandbox with --fix-port to try it.")], " ")
    listing = Listing(
        "fix-sessions",
        _("FIX sessions"),
        list_fix_sessions,
        _COLUMNS,
        _("A session appears here at its first logon."),
        intro=intro,
        buttons=[(_("Data dictionary"), "/public/fix44.xml")],
    )
    return await show_listing(request, listing)


@form_page("/fix-sessions/{fix_session_id:int}/close")
async def close(request: PageRequest, fix_session_id: FromPath[int]) -> Reply:
    request.expect(CloseFixSession)
    await request.ask(require_closable, fix_session_id)
    warning = _(
        "Its connection and its drop copy end, and its numbers start anew. "
        "Its orders stay, unless it cancels on disconnect."
    )
    form = Form(CloseFixSession.caption, warning=warning, dangerous=True, back="/fix-sessions")
    return await request.offer(form, lambda _entries: CloseFixSession(fix_session_id), RECORDED)


ROUTES = (sessions, close)

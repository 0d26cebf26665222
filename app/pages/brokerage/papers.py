"""The store of each client's papers."""

from urllib.parse import urlencode

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.pages.fields import Day, Field, Files
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import client_picker
from app.pages.record import offered
from app.pages.request import PageRequest, Reply, form_page
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.procurement.paper_store import (
    RemovePaper,
    StoredPaperView,
    StorePaper,
    download_stored_paper,
    list_stored_papers,
    show_stored_paper,
)
from core.base.text import Text, _
from core.reference.members.parties import visible_parties


def _status(paper: StoredPaperView) -> Text | None:
    return _("Expired") if paper.expired else _("Expires soon") if paper.expires_soon else None


_COLUMNS: list[Column[StoredPaperView]] = [
    Column(_("Holder"), lambda one: one.holder, link=lambda one: f"/papers?account={one.account}"),
    Column(_("Paper"), lambda one: one.title, link=lambda one: f"/papers/{one.id}"),
    Column(_("File"), lambda one: one.file_name),
    Column(_("Valid until"), lambda one: one.valid_until, style="tight"),
    Column(_("Status"), _status, badge=lambda one: "bad" if one.expired else "warn"),
]
_REMOVAL: Column[StoredPaperView] = Column(
    _("Action"), lambda _one: _("Remove"), link=lambda one: f"/papers/{one.id}/remove", exported=False
)


@get("/papers")
async def papers(request: PageRequest, account: FromQuery[str] = "") -> Reply:
    listing = Listing(
        "papers",
        _("Stored papers"),
        lambda context, browse: list_stored_papers(context, browse, account),
        [*_COLUMNS, _REMOVAL] if request.may(RemovePaper) else _COLUMNS,
        _("No paper is stored yet."),
        intro=_("Store a licence or a certificate once, and attach it to any application while it is valid."),
        buttons=offered(request, (StorePaper, f"/papers/new?{urlencode({'account': account})}")),
    )
    return await show_listing(request, listing)


@form_page("/papers/new", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def store(request: PageRequest) -> Reply:
    request.expect(StorePaper)
    own = (await request.ask(visible_parties))[0].account
    fields = [
        *await client_picker(request, _("Holder")),
        Field("title", _("Paper"), hint=_("Such as a licence, or a certificate of no tax debt.")),
        Files("file", _("File"), many=False),
        Day("valid_until", _("Valid until"), optional=True),
    ]

    def command(entries: Entries) -> StorePaper:
        return StorePaper(
            entries.get("account", own), entries["title"], entries["file"][0], entries["valid_until"]
        )

    form = Form(StorePaper.caption, fields, back="/papers", prefilled_by_link=True)
    return await request.offer(form, command, _("The paper is stored."))


@get("/papers/{paper_id:int}")
async def paper(request: PageRequest, paper_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_stored_paper, paper_id))


@form_page("/papers/{paper_id:int}/remove")
async def remove(request: PageRequest, paper_id: FromPath[int]) -> Reply:
    request.expect(RemovePaper)
    shown = await request.ask(show_stored_paper, paper_id)
    intro = _("Applications that have it keep it.")
    form = Form(RemovePaper.caption, about=f"{shown.holder} · {shown.title}", intro=intro, back="/papers")
    return await request.offer(form, lambda _entries: RemovePaper(paper_id), _("The paper is removed."))


ROUTES = (papers, store, paper, remove)

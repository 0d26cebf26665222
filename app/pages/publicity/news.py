"""News, and changes to the list of instruments."""

from litestar import get
from litestar.params import FromPath

from app.http import atom
from app.pages.fields import Field, Paragraph
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from core.base.text import Text, _
from reporting.news import Change, ListChange, NewsView, PublishNews, list_changes, list_news, show_news

_CHANGES: dict[Change, Text] = {
    Change.LISTED: _("Put on the list"),
    Change.REVISED: _("Specification revised"),
    Change.REMOVED: _("Off the list"),
}
_NEWS_COLUMNS: list[Column[NewsView]] = [
    Column(_("Date and time"), lambda one: one.published_at, style="tight"),
    Column(_("Title"), lambda one: one.title, link=lambda one: f"/news/{one.id}"),
]
_CHANGE_COLUMNS: list[Column[ListChange]] = [
    Column(_("Date and time"), lambda one: one.published_at, style="tight"),
    Column(_("Code"), lambda one: one.instrument, link=lambda one: f"/instruments/{one.instrument}"),
    Column(_("Goods"), lambda one: one.goods),
    Column(_("Status"), lambda one: _CHANGES[one.change]),
]


@get("/news")
async def news(request: PageRequest) -> Reply:
    own = [(_("Publish news"), "/news/new")] if request.may(PublishNews) else []
    buttons = [*own, (_("Changes to the list"), "/news/instruments"), (_("Atom feed"), atom.PATH)]
    listing = Listing(
        "news", _("News"), list_news, _NEWS_COLUMNS, _("There is no news yet."), buttons=buttons
    )
    return await show_listing(request, listing)


@get("/news/{news_id:int}")
async def item(request: PageRequest, news_id: FromPath[int]) -> Reply:
    return await request.page("publicity/news.html", news=await request.ask(show_news, news_id))


@form_page("/news/new")
async def publish(request: PageRequest) -> Reply:
    request.require_login()
    request.expect(PublishNews)
    fields = [Field("title", _("Title")), Paragraph("text", _("Text"), 10)]
    form = Form(
        _("Publish news"), fields, warning=_("Published news cannot be changed or removed."), back="/news"
    )
    return await request.offer(form, lambda entries: PublishNews(**entries), _("The news is published."))


@get("/news/instruments")
async def changes(request: PageRequest) -> Reply:
    title, empty = _("Changes to the list"), _("No commodity is listed yet.")
    return await show_listing(request, Listing("list-changes", title, list_changes, _CHANGE_COLUMNS, empty))


ROUTES = (news, item, publish, changes)

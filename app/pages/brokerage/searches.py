"""Saved searches, the links in their e-mails, and invitations."""

import re

from litestar import get
from litestar.params import FromPath

from app.http.atom import SEARCH_PATH, query_of
from app.pages.auctions.steps import AUCTION, step_form
from app.pages.criteria import asked_criteria, criteria_in_words
from app.pages.fields import Checks, Field, Paragraph, Radio
from app.pages.forms import Entries, Form
from app.pages.listing import Column
from app.pages.pickers import client_picker
from app.pages.record import TEMPLATE, RecordPage
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.search_mail import answer_search_mail, require_mail_key
from auctions.procurement.queries.detail import show_auction
from auctions.search.invitations import InviteSuppliers, list_invited
from auctions.search.saved import RemoveSearch, SavedSearchView, SaveSearch, list_searches, show_search
from auctions.search.tables import Mailing
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.members.mailboxes import show_mailbox

_TITLE = _("Saved searches")
_MAIL = "/search-mail/{search_id:int}/{secret:str}"
_MAILINGS = {
    Mailing.NEVER: _("Only in the inbox"),
    Mailing.AT_ONCE: _("E-mail at once"),
    Mailing.DAILY: _("E-mail once a day"),
}


def _address(search: SavedSearchView) -> Text | str:
    if search.mailing is Mailing.NEVER:
        return ""
    return search.address if search.confirmed else _("{address}, not confirmed yet", address=search.address)


@get("/searches")
async def searches(request: PageRequest) -> Reply:
    columns: list[Column[SavedSearchView]] = [
        Column(_("Name"), lambda one: one.name, link=lambda one: f"/searches/{one.id}"),
        Column(_("Looks for"), lambda one: criteria_in_words(request, one.criteria)),
        Column(_("Client"), lambda one: one.client),
        Column(_("Notices"), lambda one: _MAILINGS[one.mailing]),
        Column(_("E-mail address"), _address),
        Column(
            _("Atom feed"), lambda _one: "Atom", link=lambda one: f"{SEARCH_PATH}?{query_of(one.criteria)}"
        ),
        Column(_("Action"), lambda _one: _("Remove"), link=lambda one: f"/searches/{one.id}/remove"),
    ]
    page = RecordPage(
        _TITLE,
        (_("Auctions"), "/auctions"),
        (),
        note=_("Search the auctions and save the search. You are then told of each new lot that it finds."),
        buttons=[(_("Search the auctions"), "/auctions?show=open")],
        tables=[(_TITLE, columns, await request.ask(list_searches))],
    )
    return await request.page(TEMPLATE, record=page)


@form_page("/searches/new")
async def save(request: PageRequest) -> Reply:
    request.expect(SaveSearch)
    criteria, mailbox = asked_criteria(request), await request.ask(show_mailbox)
    hint = _("A first e-mail asks to confirm it. Each later one has a link to stop them.")
    fields = [
        Field("name", _("Name"), initial=criteria_in_words(request, criteria)[:100]),
        *await client_picker(request, _("For a client"), optional=True),
        Radio("mailing", _("Notices"), _MAILINGS, initial=Mailing.NEVER),
        Field(
            "address", _("E-mail address"), initial=mailbox.address, hint=hint, optional=True, depends=True
        ),
    ]
    form = Form(
        SaveSearch.caption,
        fields,
        facts=[(_("Looks for"), criteria_in_words(request, criteria))],
        warning=None if request.service.addresses.smtp else _("This exchange sends no e-mail at present."),
        back="/searches",
    )
    language = request.reader.language
    return await request.offer(
        form,
        lambda entries: SaveSearch(criteria=criteria, language=language, **entries),
        _("The search is saved."),
    )


@get("/searches/{search_id:int}")
async def run(request: PageRequest, search_id: FromPath[int]) -> Reply:
    return request.go(f"/auctions?{query_of((await request.ask(show_search, search_id)).criteria)}")


@form_page("/searches/{search_id:int}/remove")
async def remove(request: PageRequest, search_id: FromPath[int]) -> Reply:
    form = Form(
        RemoveSearch.caption, about=(await request.ask(show_search, search_id)).name, back="/searches"
    )
    return await request.offer(form, lambda _entries: RemoveSearch(search_id), _("The search is removed."))


async def _answer_mail(request: PageRequest, search_id: int, secret: str, *, wants_mail: bool) -> Reply:
    """It takes a button, since mail programs open links by themselves."""
    require_mail_key(request, search_id, secret)

    async def act(_entries: Entries) -> Reply:
        await answer_search_mail(request, search_id, secret, wants_mail=wants_mail)
        done = (
            _("The address is confirmed.")
            if wants_mail
            else _("The e-mails of this search have been stopped.")
        )
        return request.go("/auctions", done)

    title = _("Confirm the address") if wants_mail else _("Stop the e-mails of this search")
    return await request.handle(Form(title, back="/auctions"), act)


@form_page(_MAIL + "/confirm")
async def confirm_mail(request: PageRequest, search_id: FromPath[int], secret: FromPath[str]) -> Reply:
    return await _answer_mail(request, search_id, secret, wants_mail=True)


@form_page(_MAIL + "/stop")
async def stop_mail(request: PageRequest, search_id: FromPath[int], secret: FromPath[str]) -> Reply:
    return await _answer_mail(request, search_id, secret, wants_mail=False)


@form_page(AUCTION + "/invite")
async def invite(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    request.expect(InviteSuppliers)
    known, auction = await request.ask(list_invited, auction_id), await request.ask(show_auction, auction_id)
    earlier = {one.tax_id: f"{one.name} ({one.tax_id})" for one in known if not one.invited_at}
    invited = ", ".join(one.name or one.tax_id for one in known if one.invited_at)
    fields = [
        *([Checks("earlier", _("Your earlier suppliers"), earlier, optional=True)] if earlier else []),
        Paragraph(
            "tax_ids", _("Tax numbers"), hint=_("Parted by spaces, commas or lines."), optional=bool(earlier)
        ),
    ]
    intro = _(
        "A company that is a broker's client gets a notice, and so does its broker. Send others the link."
    )
    form = step_form(
        auction, InviteSuppliers.caption, fields, intro=intro, facts=[(_("Invited"), invited)] * bool(invited)
    )
    if auction.purchase_id:
        form.about, form.back = (
            number_of(Subject.PURCHASE.of(auction.purchase_id)),
            f"/purchases/{auction.purchase_id}",
        )

    def command(entries: Entries) -> InviteSuppliers:
        return InviteSuppliers(
            auction_id, [*entries.get("earlier", ()), *re.findall(r"[^\s,;]+", entries["tax_ids"])]
        )

    return await request.offer(form, command, _("The invitations are sent."))


PUBLIC_ROUTES = (confirm_mail, stop_mail)
ROUTES = (searches, save, run, remove, invite)

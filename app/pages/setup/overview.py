"""The checklist up to the first deal, and the choice of markets and languages."""

from litestar import get

from app.pages.fields import Choice, Files
from app.pages.forms import Entries, Form
from app.pages.frame import Frame
from app.pages.names import market_name
from app.pages.request import PageRequest, Reply, form_page
from app.service.setup import setup_steps
from core.base import inputs
from core.base.i18n import LANGUAGES
from core.base.text import Text, _
from core.reference.languages import ChooseLanguages
from core.reference.markets import OpenMarket, list_market_choices
from core.reference.rulebooks.schema import parse_rulebook, rulebook_source

_LINKS: dict[str, list[tuple[Text, str, str]]] = {
    "documents": [(_("Publish a document"), "/legal/new", "")],
    "bank": [(_("Set a bank account"), "/bank/accounts/set", "")],
    "officer": [(_("Create a user"), "/users/new", "")],
    "instruments": [
        (_("Import the catalogue"), "/imports/catalogue", "performance"),
        (_("List a commodity"), "/console/instruments/new", "performance"),
        (_("Admit a security"), "/securities/new", "securities"),
    ],
    "members": [(_("Import members"), "/imports/members", ""), (_("Register a member"), "/members/new", "")],
    "clients": [(_("Import clients"), "/clients/import", ""), (_("Register a client"), "/clients/new", "")],
    "traders": [(_("Import users"), "/imports/users", ""), (_("Create a user"), "/users/new", "")],
    "money": [(_("Bank"), "/bank", "")],
    "deal": [(_("Console"), "/console", "")],
}
"""Each with the section of a rulebook that it needs."""


def setup_links(frame: Frame, step: str) -> list[tuple[Text, str]]:
    return [(title, path) for title, path, needs in _LINKS[step] if frame.has(needs)]


@get("/setup")
async def overview(request: PageRequest) -> Reply:
    steps, markets = await request.ask(setup_steps), await request.ask(list_market_choices)
    return await request.page("setup/overview.html", steps=steps, markets=markets, setup_links=setup_links)


@form_page("/setup/markets")
async def open_market(request: PageRequest) -> Reply:
    request.expect(OpenMarket)
    choices = await request.ask(list_market_choices)
    closed = {one.market: market_name(one.market, one.title) for one in choices if not one.is_open}
    fields = [
        Choice("market", _("Market"), closed, optional=True, depends=True),
        Files("file", _("Or a file instead"), many=False, accept=".toml", largest_mb=1, optional=True),
    ]

    def command(entries: Entries) -> OpenMarket:
        if entries["file"]:
            source = rulebook_source(entries["file"][0].content)
            return OpenMarket(entries["market"] or parse_rulebook(source).market, source)
        if entries["market"] is None:
            raise inputs.required("market")
        return OpenMarket(entries["market"])

    form = Form(
        _("Open a market"),
        fields,
        warning=_("It opens at once, and cannot be closed. Later changes to its rulebook need notice."),
        back="/setup",
        prefilled_by_link=True,
    )
    return await request.offer(form, command, _("The market is open. Next, admit members to it."))


@form_page("/setup/languages")
async def choose_languages(request: PageRequest) -> Reply:
    request.expect(ChooseLanguages)
    chosen = dict(enumerate(await request.ask(lambda context: context.reference.languages), 1))
    fields = [
        Choice(
            f"language_{place}",
            _("Language {number}", number=place),
            LANGUAGES,
            initial=chosen.get(place),
            optional=place > 1,
        )
        for place in range(1, len(LANGUAGES) + 1)
    ]
    intro = _("Pages are offered in all of them. Documents are printed in the first three.")
    return await request.offer(
        Form(_("Choose the languages"), fields, submit=_("Save"), intro=intro, back="/setup"),
        lambda entries: ChooseLanguages(list(filter(None, entries.values()))),
        _("The languages are saved."),
    )


ROUTES = (overview, open_market, choose_languages)

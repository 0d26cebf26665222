"""Proving that one has a national key: to log in, to link it to a login, or to fill in an application."""

from urllib.parse import urlencode

from litestar import MediaType, Response, get
from litestar.params import FromQuery

from app.pages.forms import Entries, Form
from app.pages.login import go_on_logging_in
from app.pages.national.fields import CMS
from app.pages.profile import YOUR_PASSWORD
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.national_keys import KeyPurpose, challenge_for, link_key, prove_key, prove_login
from core.base.text import _
from reporting.national.logins import LinkNationalKey, UnlinkNationalKey, UseChallenge

_TEMPLATE = "national/challenge.html"


@get("/key-challenge")
async def challenge(request: PageRequest, purpose: FromQuery[KeyPurpose] = KeyPurpose.LOGIN) -> Reply:
    return Response(challenge_for(request, purpose), media_type=MediaType.TEXT)


@form_page("/login/key")
async def log_in(request: PageRequest) -> Reply:
    async def act(entries: Entries) -> Reply:
        await prove_login(request, entries["cms"])
        return await go_on_logging_in(request)

    intro = _("It works once you have linked the key in your profile.")
    form = Form(UseChallenge.caption, [CMS], intro=intro, back="/login")
    return await request.handle(form, act, _TEMPLATE, purpose=KeyPurpose.LOGIN)


@form_page("/apply/key")
async def fill_in(request: PageRequest) -> Reply:
    async def act(entries: Entries) -> Reply:
        holder, _number = await prove_key(request, KeyPurpose.APPLICATION, entries["cms"])
        company = {"name": holder.company or holder.name, "tax_id": holder.company_tax_id or holder.tax_id}
        done = _("The names and the tax number are taken from your key. Fill in the rest.")
        return request.go(f"/apply?{urlencode(company | {'admin_name': holder.name})}", done)

    intro = _("The company's name and tax number, and your own name, are read from the key's certificate.")
    form = Form(_("Fill in from a national key"), [CMS], intro=intro, back="/apply")
    return await request.handle(form, act, _TEMPLATE, purpose=KeyPurpose.APPLICATION)


@form_page("/profile/national-key")
async def link(request: PageRequest) -> Reply:
    async def act(entries: Entries) -> Reply:
        await link_key(request, entries["cms"], entries["password"])
        return request.go("/profile", _("The key is linked. You can log in with it."))

    intro = _("Any valid key of the same person and company will then log you in, a renewed one too.")
    form = Form(LinkNationalKey.caption, [CMS, YOUR_PASSWORD], intro=intro, back="/profile")
    return await request.handle(form, act, _TEMPLATE, purpose=KeyPurpose.LINK)


@form_page("/profile/national-key/unlink")
async def unlink(request: PageRequest) -> Reply:
    form = Form(UnlinkNationalKey.caption, dangerous=True, back="/profile")
    return await request.offer(
        form, lambda _entries: UnlinkNationalKey(), _("The key no longer logs you in.")
    )


PUBLIC_ROUTES = (challenge, log_in, fill_in)
ROUTES = (link, unlink)

"""Logging in and out, and choosing a language."""

from urllib.parse import urlencode

import pyotp
import segno
from litestar import get, post
from litestar.params import FromPath

from app.http.caller import LANGUAGE_COOKIE
from app.pages.fields import Field, Password
from app.pages.forms import Entries, Form
from app.pages.profile import YOUR_PASSWORD
from app.pages.request import PageRequest, Reply, form_page, local_path
from app.service.actions import codes
from core.base.i18n import LANGUAGES
from core.base.refusal import not_found
from core.base.text import _
from core.reference.members.credentials import LogIn, LogOut
from core.reference.members.second_factor import needs_code
from core.reference.members.secrets import token_secret
from reporting.national.authorities import takes_national_keys

_YEAR_SECONDS = 365 * 24 * 3600


async def start_login(visit: PageRequest, then: str) -> Reply:
    """Give the browser a login as the visit's actor, who has proved who they are."""
    # The form's key came from the browser, so a login's secret must not follow from it.
    visit.scope["state"].pop("form_key", None)
    token = visit.new_token()
    await visit.send_command(LogIn(token_secret(token)))
    if earlier := visit.presented_secret():
        await visit.send_command(LogOut(token_secret(earlier)))
    reply = visit.go(then)
    visit.set_cookie(reply, "login", token)
    reply.delete_cookie(visit.service.cookie_name("pending"))
    return reply


async def ask_for_code(visit: PageRequest, then: str) -> Reply:
    """Of the visit's actor, who has proved the password."""
    reply = visit.go(f"/login/code?{urlencode({'next': then})}")
    visit.set_cookie(reply, "pending", await codes.begin(visit))
    return reply


async def go_on_logging_in(visit: PageRequest) -> Reply:
    """The visit's actor has proved a password or a national key."""
    go_on = ask_for_code if await visit.ask(needs_code) else start_login
    return await go_on(visit, local_path(visit.query_params.get("next"), "/desk"))


@form_page("/login")
async def log_in(request: PageRequest) -> Reply:
    fields = [Field("login", _("Login")), Password("password", _("Password"), "current-password")]

    async def act(entries: Entries) -> Reply:
        await request.prove_password(entries["login"], entries["password"])
        return await go_on_logging_in(request)

    form, has_keys = Form(_("Log in"), fields, back="/"), await request.ask(takes_national_keys)
    return await request.handle(form, act, "login.html", takes_national_keys=has_keys)


@form_page("/login/code")
async def enter_code(request: PageRequest) -> Reply:
    pending = codes.pending_of(request, request.cookies.get(request.service.cookie_name("pending"), ""))
    if pending is None:
        return request.go("/login")

    async def act(entries: Entries) -> Reply:
        await codes.prove_code(request, pending, entries["code"])
        return await start_login(request, local_path(request.query_params.get("next"), "/desk"))

    secret, picture = pending.new_secret, None
    if secret is not None:
        address = pyotp.TOTP(secret).provisioning_uri(
            pending.login, issuer_name=request.service.exchange.profile.name
        )
        picture = segno.make_qr(address).svg_data_uri(scale=4)
    form = Form(_("Log in"), [Field("code", _("Code from your authenticator"))], back="/")
    return await request.handle(form, act, "login_code.html", secret=secret, picture=picture)


@form_page("/profile/authenticator")
async def set_up_authenticator(request: PageRequest) -> Reply:
    request.require_login()

    async def act(entries: Entries) -> Reply:
        await request.confirm_password(entries["password"])
        return await ask_for_code(request, "/profile")

    intro = _("Each login will then also take a code from an app on your phone.")
    form = Form(_("Set up an authenticator"), [YOUR_PASSWORD], intro=intro, back="/profile")
    return await request.handle(form, act)


@post("/logout")
async def log_out(request: PageRequest) -> Reply:
    if request.actor.user_id is not None:
        await request.send_command(LogOut(token_secret(request.presented_secret() or "")))
    reply = request.go("/")
    reply.delete_cookie(request.service.cookie_name("login"))
    return reply


@get("/language/{code:str}")
async def choose_language(request: PageRequest, code: FromPath[str]) -> Reply:
    if code not in LANGUAGES:
        raise not_found()
    reply = request.go(local_path(request.query_params.get("next")))
    reply.set_cookie(LANGUAGE_COOKIE, code, max_age=_YEAR_SECONDS, samesite="lax")
    return reply


ROUTES = (log_in, enter_code, set_up_authenticator, log_out, choose_language)

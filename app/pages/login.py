"""Logging in and out, and choosing a language."""

from litestar import get, post
from litestar.params import FromPath

from app.pages.fields import Field, Password
from app.pages.forms import Entries, Form
from app.pages.visit import Reply, Visit, form_page, local_path
from app.web.caller import LANGUAGE_COOKIE
from core.i18n import LANGUAGES
from core.members.credentials import LogIn, LogOut
from core.members.secrets import token_secret
from core.refusal import not_found
from core.text import _

_YEAR_SECONDS = 365 * 24 * 3600


async def start_login(visit: Visit, then: str) -> Reply:
    """Give the browser a login as the visit's actor, who has proved who they are."""
    # The form's key came from the browser, so a login's secret must not follow from it.
    visit.scope["state"].pop("form_key", None)
    token = visit.new_token()
    await visit.send_command(LogIn(token_secret(token)))
    reply = visit.go(then)
    visit.set_cookie(reply, "login", token)
    return reply


@form_page("/login")
async def log_in(request: Visit) -> Reply:
    fields = [Field("login", _("Login")), Password("password", _("Password"), "current-password")]

    async def act(entries: Entries) -> Reply:
        await request.prove_password(entries["login"], entries["password"])
        return await start_login(request, local_path(request.query_params.get("next"), "/desk"))

    return await request.handle(Form(_("Log in"), fields, back="/"), act, "login.html")


@post("/logout")
async def log_out(request: Visit) -> Reply:
    if request.actor.user_id is not None:
        await request.send_command(LogOut(token_secret(request.presented_secret() or "")))
    reply = request.go("/")
    reply.delete_cookie(request.service.cookie_name("login"))
    return reply


@get("/language/{code:str}")
async def choose_language(request: Visit, code: FromPath[str]) -> Reply:
    if code not in LANGUAGES:
        raise not_found()
    reply = request.go(local_path(request.query_params.get("next")))
    reply.set_cookie(LANGUAGE_COOKIE, code, max_age=_YEAR_SECONDS, samesite="lax")
    return reply


ROUTES = (log_in, log_out, choose_language)

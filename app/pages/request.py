"""A request from a browser: it logs in by cookie, and is answered with a page or sent to one."""

import secrets
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any
from urllib.parse import quote, unquote

from litestar import HttpMethod, MediaType, Response, Router, route
from litestar.datastructures import FormMultiDict
from litestar.handlers import BaseRouteHandler
from litestar.utils.empty import value_or_default
from litestar.utils.scope.state import ScopeState

from app.http.caller import Caller, language_of
from app.http.problems import http_problem_of
from app.pages.fields import texts
from app.pages.forms import Entries, Form, Previewed
from app.pages.frame import Frame, frame_of
from app.pages.rendering import render
from app.service.limits import TooOften
from app.service.preconditions import FORM_VALUE_LENGTH, RecordChanged
from core.base.access import Mode
from core.base.i18n import Localizer
from core.base.refusal import Refusal, forbidden
from core.base.text import Text, _
from core.reference.members.credentials import RenewLogin
from core.reference.members.secrets import token_secret
from core.reference.members.tables import CredentialKind
from core.store.command import Command, Outcome
from core.store.writer import Unavailable

Reply = Response[Any]

form_page = partial(route, http_method=[HttpMethod.GET, HttpMethod.POST], status_code=200)
"""A page that shows a form and takes it back."""
HURRIED = "hurried"
"""An option of a form whose command goes to the writer before any query is run. It sets `seen` itself."""


def local_path(wanted: str | None, otherwise: str = "/") -> str:
    """An address to go on to, if it is on this site."""
    is_local = wanted and wanted.startswith("/") and not wanted.startswith("//") and "\\" not in wanted
    return quote(wanted, safe="/?&=#%+") if wanted and is_local else otherwise


class PageRequest(Caller):
    credential_kind = CredentialKind.LOGIN

    def presented_secret(self) -> str | None:
        return self.cookies.get(self.service.cookie_name("login"))

    def presented_precondition(self) -> tuple[str, bool]:
        return self.scope["state"].get("form_seen", ""), False

    @property
    def reader(self) -> Localizer:
        return Localizer(language_of(self, self.service.exchange.languages), self.service.zone)

    @property
    def seen_now(self) -> str:
        """The record that this page is about, as it was before anything else was read for the page."""
        seen: str = self.scope["state"].get("seen_now", "")
        return seen

    @property
    def here(self) -> str:
        query = self.scope["query_string"].decode(errors="replace")
        return local_path(self.scope["path"] + (f"?{query}" if query else ""))

    @property
    def currency(self) -> str:
        return self.service.exchange.profile.currency

    def money(self, amount: Decimal) -> str:
        return f"{self.reader.number(amount)}\N{NO-BREAK SPACE}{self.currency}"

    def may(self, command: type[Command[Any]]) -> bool:
        """Whether to offer a command at all. The command checks for itself."""
        return self.actor.role in command.roles and (command.personal or self.actor.mode is Mode.TRADE)

    def has(self, section: str) -> bool:
        """Whether to offer what needs this section of a rulebook."""
        return section in self.service.exchange.sections

    def expect(self, command: type[Command[Any]]) -> None:
        """Spare the reader a form that would be refused whatever it held."""
        if self.actor.role not in command.roles or (self.method == "GET" and not self.may(command)):
            raise forbidden(_("Your role does not allow this."))

    async def page(self, template: str, status: int = 200, **values: object) -> Reply:
        frame, sandbox = await self.ask(frame_of), self.service.sandbox
        self.service.exchange.languages, self.service.exchange.sections = frame.languages, frame.sections
        tour = self.cookies.get(self.service.cookie_name("tour"), "")
        guide = await self.ask(sandbox.guide, self.scope["path"], tour) if sandbox else None
        reply = self.framed(template, status, frame, guide=guide, **values)
        await self._renew_login(reply)
        return reply

    async def _renew_login(self, reply: Reply) -> None:
        """A cookie that was copied stops working once its owner has gone on for an hour."""
        old = self.presented_secret()
        if (
            self.method == "GET"
            and self.actor.user_id
            and old
            and self.service.passes.is_due_for_renewal(old)
        ):
            fresh = "bz_" + secrets.token_hex(32)
            with suppress(Refusal, Unavailable, TooOften):
                await self.send_command(RenewLogin(token_secret(old), token_secret(fresh)))
                self.set_cookie(reply, "login", fresh)

    def framed(self, template: str, status: int, frame: Frame, **values: object) -> Reply:
        flash_cookie = self.service.cookie_name("flash")
        # A script that fetches a part of the page again must not use up a message meant for the next one.
        flash = "" if "x-refresh" in self.headers else unquote(self.cookies.get(flash_cookie, ""))
        issued = value_or_default(ScopeState.from_scope(self.scope).csrf_token, "")
        csrf = issued or self.cookies.get(self.service.cookie_name("csrf"), "")
        html = render(template, self.reader, visit=self, frame=frame, flash=flash, csrf=csrf, **values)
        reply = Response(html, status_code=status, media_type=MediaType.HTML)
        if flash:
            reply.delete_cookie(flash_cookie)
        return reply

    def go(self, path: str, flash: Text | None = None) -> Reply:
        # A script cannot read where a redirect leads without following it, which would use up the flash.
        status = 204 if "x-swap" in self.headers else 303
        reply = Response(None if status == 204 else b"", status_code=status, headers={"Location": path})
        if flash is not None:
            self.set_cookie(reply, "flash", quote(self.reader.say(flash)[:300]))
        return reply

    def set_cookie(self, reply: Reply, name: str, value: str) -> None:
        reply.set_cookie(self.service.cookie_name(name), value, httponly=True, samesite="lax")

    async def take(self, form: Form, act: Callable[[Entries], Awaitable[Reply]]) -> Reply | int:
        """What `act` answers to a form that was sent and accepted; else the status to show the form with."""
        taken = await self._take(form, act)
        if isinstance(taken, int):
            await self._work_out_preview(form)
        return taken

    async def _take(self, form: Form, act: Callable[[Entries], Awaitable[Reply]]) -> Reply | int:
        if self.method == "GET":
            form.start(self.reader, self.seen_now)
            if form.prefilled_by_link:
                form.typed |= {name: [value] for name, value in self.query_params.items()}
            return 200
        sent, state = await self.form(), self.scope["state"]
        key = state["form_key"] = _first(sent, "_key") or form.key
        state["form_seen"], form.started_with = _first(sent, "_seen"), _first(sent, "_started_with")
        form.seen = state["form_seen"] if self.seen_now else ""
        entries = await form.read(sent)
        if form.preview and _first(sent, "_preview"):
            form.faults.clear()
            return 200
        try:
            return 422 if entries is None else await act(entries)
        except Refusal as refusal:
            if isinstance(refusal, RecordChanged):
                form.catch_up(self.reader, self.seen_now)
            form.note(refusal)
            return http_problem_of(refusal).status
        except (TooOften, Unavailable) as error:
            # The change may have been stored after all, so the next try keeps this key.
            trouble, form.key = http_problem_of(error), key
            form.note(Refusal(trouble.code, trouble.text))
            return trouble.status

    async def _work_out_preview(self, form: Form) -> None:
        if form.preview is None:
            return
        entries = await form.readable()
        if code := entries.get("instrument"):
            form.previewed_seen = await self.seen_at(f"/instruments/{code}/", FORM_VALUE_LENGTH)
        try:
            form.previewed = await self.ask(form.preview.query, entries)
        except Refusal as refusal:
            form.previewed = Previewed(problem=refusal)

    async def handle(
        self,
        form: Form,
        act: Callable[[Entries], Awaitable[Reply]],
        template: str = "form.html",
        **values: object,
    ) -> Reply:
        taken = await self.take(form, act)
        return await self.page(template, taken, form=form, **values) if isinstance(taken, int) else taken

    async def offer(
        self,
        form: Form,
        command: Callable[[Entries], Command[Outcome]],
        done: Text,
        then: Callable[[Outcome], str] | None = None,
    ) -> Reply:
        """A form that ends in one command."""

        async def act(entries: Entries) -> Reply:
            outcome = await self.send_command(command(entries))
            return self.go(then(outcome) if then else form.back, done)

        return await self.handle(form, act)


def _first(sent: FormMultiDict, name: str) -> str:
    return "".join(texts(sent, name)[:1])


async def _as_visitor(request: Any) -> None:
    await request.identify()
    if request.method == "POST" and request.route_handler.opt.get(HURRIED):
        return
    if request.actor.user_id is not None and {"GET", "POST"} <= request.route_handler.http_methods:
        seen = await request.seen_at(request.scope["path"].rstrip("/") + "/", FORM_VALUE_LENGTH)
        request.scope["state"]["seen_now"] = seen


async def _as_user(request: Any) -> None:
    await _as_visitor(request)
    request.require_login()


def page_router(routes: Sequence[BaseRouteHandler], *, login: bool = True) -> Router:
    return Router(
        "/",
        route_handlers=routes,
        request_class=PageRequest,
        before_request=_as_user if login else _as_visitor,
        include_in_schema=False,
    )

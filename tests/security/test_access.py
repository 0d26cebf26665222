"""Every route, with every role and with another member's ids, against access.toml."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from app.demo.cast import BANK_IBAN
from app.pages.decisions import BASES
from app.server.application import create_app
from app.service.outbox.link import Link
from app.service.preconditions import Preconditions
from core.base.refusal import Ground, Refusal
from core.store import batch
from core.store.command import Command, Conditional, unwrapped
from tests.security.bodies import form_for, json_for
from tests.security.papers import add_signed_papers
from tests.security.records import OWNER, STRANGER, UNSHOWN_FORMS, add_records, filled
from tests.support.depository import SECRET

TABLE = tomllib.loads(Path(__file__).with_name("access.toml").read_text())
LOGINS = {
    "visitor": None,
    **{
        login: login
        for login in ("operator", "registrar", "clearing", "regulator", "secretary", "arbitrator", "issuer")
    },
    **{role: getattr(OWNER, role) for role in ("admin", "trader", "client")},
    **{f"other-{role}": getattr(STRANGER, role) for role in ("admin", "trader", "client")},
}
GROUPS = TABLE.pop("groups")
MAY = {
    route: {who for word in names.split() for who in GROUPS.get(word, word).split()}
    for names, routes in TABLE["who"].items()
    for route in routes
}
pytestmark = pytest.mark.rule("GEN-7")


def routes_of(site):
    """A page that shows a form and takes it back is one route."""
    for route in create_app(site.service).site.routes:
        path = re.sub(r":\w+\}", "}", route.path)
        methods = sorted((route.methods or {"SOCKET"}) - {"OPTIONS", "HEAD"})
        is_form = methods == ["GET", "POST"] and not path.startswith("/api/")
        yield from (f"{method} {path}" for method in (["FORM"] if is_form else methods))


class Walk:
    """Users' commands are run and then undone, so that each request finds the same records."""

    def __init__(self, site):
        self.site, self.words, self.outcomes = site, add_records(site.world), []
        add_signed_papers(site, self.words["session_id"])
        doubtful = "Дата;Сумма;Этап;Назначение\n16.03.2026;100;Готов;A payment\n".encode()
        kept = {"iban": BANK_IBAN, "keep": True}
        assert site.api("clearing").post("/bank/statements", content=doubtful, params=kept).is_success
        site.service.link = Link("http://127.0.0.1/unused", SECRET)
        self.spec = site.api().get(f"{site.address}/schema/openapi.json").json()
        self.programs = {who: site.api(login) for who, login in LOGINS.items()}
        self.browsers = {who: site.reader(login) for who, login in LOGINS.items()}
        self.tokens = {who: one.hidden_fields("/login")["_csrf_token"] for who, one in self.browsers.items()}
        self.sent, self.tagged, self.path = set(), set(), ""
        writer = site.world.exchange.writer
        self._send, writer.send = writer.send, self._try_out

    def _try_out(self, work, answer, user_id, key=None):
        def look(tx):
            command = unwrapped(work)
            batch._authorise(tx, command)
            if isinstance(work, Conditional):
                work.check(tx, command)
            self.sent.add((type(command), self.path))
            return command.run(tx)

        def note(outcome):
            self.outcomes.append(outcome)
            answer(outcome)

        is_users = isinstance(work, Command) and user_id is not None
        self._send(*((look, note) if is_users else (work, answer)), user_id, key)

    def let_in(self, route):
        method, template = route.split()
        path = filled(self.site.world, template, self.words)
        if method == "SOCKET":
            return {who for who in LOGINS if self._is_fed(who, path)}
        if (operation := self.spec["paths"].get(template, {}).get(method.lower())) is not None:
            schema = (
                operation.get("requestBody", {}).get("content", {}).get("application/json", {}).get("schema")
            )
            body = schema and json_for(schema, self.spec, self.words)
            query = {
                one["name"]: json_for(one["schema"], self.spec, self.words, one["name"])
                for one in operation.get("parameters", ())
                if one["in"] == "query" and one["required"]
            }
            return {
                who
                for who in LOGINS
                if self._passes(who, self.programs[who], method, path, json=body, params=query)
            }
        found, self.page = set(), "<p>"
        if method in ("GET", "FORM"):
            found = {who for who in LOGINS if self._passes(who, self.browsers[who].client, "GET", path)}
        fields, files = UNSHOWN_FORMS.get(template) or form_for(self.page, self.words)
        for who in LOGINS if method != "GET" else ():
            if self._passes(
                who,
                self.browsers[who].client,
                "POST",
                path,
                data=fields | {"_csrf_token": self.tokens[who]},
                files=files,
            ):
                found.add(who)
        return found

    def _passes(self, who, client, method, path, **content):
        self.outcomes.clear()
        self.path = path
        cookies = list(client.cookies.jar)
        with client.stream(method, self.site.address + path, **content) as reply:
            text = (
                ""
                if "event-stream" in reply.headers.get("content-type", "")
                else reply.read().decode(errors="replace")
            )
        client.cookies.clear()
        for cookie in cookies:
            client.cookies.jar.set_cookie(cookie)
        assert reply.status_code < 500, (who, method, path)
        if "etag" in reply.headers or 'name="_seen"' in text:
            self.tagged.add(path)
        if who.startswith("other-") and method == "GET" and OWNER.account not in path:
            assert OWNER.account not in text, (who, path)
        if reply.status_code == 200 and method == "GET" and "<main" in text:
            self.page = text
        if self.outcomes:
            last = self.outcomes[-1]
            return not (isinstance(last, Refusal) and last.ground in (Ground.FORBIDDEN, Ground.NOT_FOUND))
        if reply.status_code in (409, 422):
            # A page can find a form faulty or untimely before it has asked the exchange who may send it.
            return path.startswith("/api/")
        return reply.status_code < 400 and not reply.headers.get("location", "").startswith("/login?")

    def _is_fed(self, who, path):
        cookie = "; ".join(f"{name}={value}" for name, value in self.browsers[who].client.cookies.items())
        headers = {"Cookie": cookie, "Authorization": self.programs[who].headers.get("authorization", "")}
        with connect(
            self.site.address.replace("http", "ws") + path,
            origin=self.site.address,
            additional_headers=headers,
            proxy=None,
        ) as feed:
            try:
                first = feed.recv(timeout=30)
            except ConnectionClosed:
                return False
            return first.startswith(("clock", "lots")) or json.loads(first)["type"] == "snapshot"


def test_the_table_has_every_route_and_no_other(site):
    assert sorted(route for routes in TABLE["who"].values() for route in routes) == sorted(routes_of(site))


@pytest.mark.long
@pytest.mark.parametrize("of_api", [True, False], ids=["api", "pages"])
def test_a_route_lets_in_those_of_the_table_and_nobody_else(sandbox_site, of_api):
    walk, wrong = Walk(sandbox_site), {}
    for route in (route for route in routes_of(sandbox_site) if (" /api/" in route) == of_api):
        found = walk.let_in(route)
        if found != MAY[route]:
            wrong[route] = sorted(found)
    assert not wrong, "\n".join(f"{route} lets in {found}" for route, found in wrong.items())
    # Each record that is decided on has its tag in the API and its note in the forms (GEN-10).
    preconditions = Preconditions(BASES, "")
    found = (preconditions.record_at(path if of_api else f"{path}/") for path in walk.tagged)
    untagged = {basis.record.read for basis in BASES.values()} - {one[0].read for one in found if one}
    # The walk's auction and case are past the stages at which these two have forms.
    assert {read.__name__ for read in untagged} == (set() if of_api else {"room", "dispute"})
    # A form's note is of the record that its command rests on. For picked goods, it is in the preview.
    misplaced = {
        command.__name__
        for command, path in (() if of_api else walk.sent)
        if command in BASES and BASES[command].key != "instrument"
        if (preconditions.record_at(f"{path}/") or [None])[0] != BASES[command].record
    }
    assert misplaced == set()

import json
import re
from datetime import datetime, timedelta

import httpx
import pytest

from app.demo.cast import PERSONAS
from auctions.procurement.states import State
from tests.support.processes import birzha, running
from tests.support.site import Reader


def tokens(folder):
    return json.loads((folder / "demo.json").read_text())


def client(address, token=None, **headers):
    headers |= {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=address, headers=headers, trust_env=False, timeout=120)


@pytest.mark.long
def test_the_sandbox_has_an_auction_at_every_stage_and_goes_on_when_run_again(sandbox_folder):
    stated = tokens(sandbox_folder)
    with (
        running("demo", "--data", sandbox_folder, "--no-bots") as address,
        client(address, stated["operator"]) as api,
    ):
        members = set()
        for trader in stated["traders"]:
            own = api.get(
                f"/api/v1/accounts/{trader['account']}",
                headers={"Authorization": f"Bearer {trader['token']}"},
            )
            members.add(own.json()["party"]["member"])
        assert len(members) >= 14
        auctions = api.get("/api/v1/auctions").json()["items"]
        assert {auction["state"] for auction in auctions} == set(State) - {State.DRAFT, State.DISCARDED}
        assert any(auction["interrupted"] for auction in auctions)
        now = datetime.fromisoformat(api.get("/api/v1/sandbox/clock").json()["now"])
        assert (now.hour, now.utcoffset()) == (10, timedelta(hours=5))
        api.post(
            "/api/v1/sandbox/clock", json={"to": (now + timedelta(hours=1)).isoformat()}
        ).raise_for_status()
        assert "another birzha process" in birzha("demo", "--data", sandbox_folder, "--port", 0).stderr
    with (
        running("demo", "--data", sandbox_folder, "--no-bots") as address,
        client(address, stated["operator"]) as api,
    ):
        assert datetime.fromisoformat(api.get("/api/v1/sandbox/clock").json()["now"]).hour == 11
        assert len(api.get("/api/v1/auctions").json()["items"]) == len(auctions)
    assert tokens(sandbox_folder) == stated


@pytest.mark.rule("GEN-3")
@pytest.mark.long
def test_only_the_operator_moves_the_clock_and_rivals_play_meanwhile(sandbox_folder):
    stated = tokens(sandbox_folder)
    with (
        running("demo", "--data", sandbox_folder) as address,
        client(f"{address}/api/v1", stated["operator"]) as api,
    ):
        now = datetime.fromisoformat(api.get("/sandbox/clock").json()["now"])

        def move(length, token=stated["operator"]):
            body = {"to": (now + length).isoformat()}
            return api.post(
                "/sandbox/clock", json=body, headers={"Authorization": f"Bearer {token}"}
            ).status_code

        refused = [move(timedelta(1), "none"), move(timedelta(1), stated["traders"][0]["token"])]
        assert [*refused, move(timedelta(-1)), move(timedelta(401))] == [401, 403, 422, 422]
        assert move(timedelta(days=25)) == 200
        [sale] = api.get("/auctions?search=lorries").json()["items"]
        assert (sale["state"], sale["direction"]) == ("unaccepted", "ascending")
        assert len(api.get(f"/public/auctions/{sale['id']}/outcome").json()["bids"]) >= 3
    assert birzha("audit", "--data", sandbox_folder).returncode == 0


@pytest.mark.long
def test_every_link_opens_for_every_role(sandbox_folder):
    """One page of each shape is opened for each role, and the roles take the languages in turn."""
    with running("demo", "--data", sandbox_folder, "--no-bots") as address:
        for turn, login in enumerate([None, *(persona.login for persona in PERSONAS)]):
            with client(address, **{"Accept-Language": ("en", "ru", "kk")[turn % 3]}) as browser:
                reader = Reader(browser)
                if login:
                    browser.post("/sandbox/act-as", data=reader.hidden_fields("/") | {"login": login})
                assert len(crawl(reader)) > (25 if login else 15)
                sample = browser.get("/bank/statements/sample")
                assert sample.is_success == (login in ("operator", "clearing")), login


def crawl(reader):
    waiting, shapes = ["/"], {"/"}
    while waiting:
        path = waiting.pop()
        reply = reader.get(path)
        assert reply.status_code == 200, path
        page = reply.text if "html" in reply.headers["content-type"] else ""
        assert not re.search(r">\s*None\s*</(?!option|dd)|Text\(|\{[a-z_]+\}", page), path
        for link in re.findall(r'href="([/?][^"#]*)', page):
            link = (path.partition("?")[0] if link.startswith("?") else "") + link.replace("&amp;", "&")
            shape = (
                link if re.fullmatch(r"/auctions/\d+", link) else re.sub(r"[A-Z]{3,}|\d+|show=\w+&", "", link)
            )
            if shape not in shapes and not link.startswith(("/language", "/static", "/login?")):
                shapes.add(shape)
                waiting.append(link)
    return shapes


@pytest.mark.long
def test_a_sandbox_that_was_cut_short_is_made_anew(sandbox_folder):
    old = tokens(sandbox_folder)
    (sandbox_folder / "unfinished-sandbox").touch()
    with (
        running("demo", "--data", sandbox_folder, "--no-bots") as address,
        client(address, old["operator"]) as api,
    ):
        assert api.get("/api/v1/me").status_code == 401
    assert birzha("audit", "--data", sandbox_folder).returncode == 0

"""A client that openapi-python-client makes from the OpenAPI document, used as its users would."""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tests.support import procurement
from tests.support.site import plain
from tests.support.trading import open_book
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR

CONFIG = Path(__file__).parents[3] / "examples" / "openapi-python-client.json"


def test_no_two_schemas_share_a_title(site):
    schemas = site.api().get(f"{site.address}/schema/openapi.json").json()["components"]["schemas"]
    assert len({one["title"] for one in schemas.values()}) == len(schemas)


def test_an_empty_body_is_refused_for_the_field_that_it_lacks(site):
    for content in (b"", b"{}", b"null"):
        problem = site.api(ALPHA.trader).post("/withdrawals", content=content).json()
        assert (problem["code"], "'data'" in problem["detail"]) == ("malformed", False)
    assert "account" in site.api(ALPHA.trader).post("/withdrawals").json()["detail"]


@pytest.mark.long
def test_it_has_every_operation_and_runs_a_purchase_and_an_order(site, tmp_path, monkeypatch):
    world, document = site.world, site.api().get(f"{site.address}/schema/openapi.json").json()
    (tmp_path / "openapi.json").write_text(json.dumps(document))
    command = [Path(sys.executable).with_name("openapi-python-client"), "generate", "--path", "openapi.json"]
    command += ["--meta", "none", "--output-path", "birzha_client", "--config", CONFIG, "--fail-on-warning"]
    generated = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert generated.returncode == 0, generated.stdout + generated.stderr
    modules = {path.stem.replace("_", ""): path for path in tmp_path.glob("birzha_client/api/*/[!_]*.py")}
    assert len(modules) == sum(map(len, document["paths"].values()))
    monkeypatch.syspath_prepend(tmp_path)
    package, models = import_module("birzha_client"), import_module("birzha_client.models")

    def call(who, operation, body=None, **parameters):
        site.api(who)
        method, path = operation.split()
        described = document["paths"][f"/api/v1{path}"][method.lower()]
        found = modules[described["operationId"].lower()]
        if body is not None:
            schema = json.dumps(described["requestBody"]["content"]["application/json"]["schema"])
            name = schema.partition("#/components/schemas/")[2].partition('"')[0].replace("_", "").lower()
            parameters["body"] = next(
                getattr(models, one) for one in models.__all__ if one.lower() == name
            ).from_dict(body)
        with package.AuthenticatedClient(
            site.address, f"token-of-{who}", httpx_args={"trust_env": False}
        ) as client:
            reply = import_module(f"birzha_client.api.{found.parent.name}.{found.stem}").sync_detailed(
                client=client, **parameters
            )
        assert reply.status_code < 300, reply.content
        return reply.parsed

    open_book(world)
    buying = {"account": ALPHA.account, "instrument": "WHEAT", "side": "buy", "price": "100", "quantity": "2"}
    assert call(ALPHA.trader, "POST /orders", buying).status == "open"
    selling = buying | {"account": BETA.account, "side": "sell"}
    filled, refused = call(
        BETA.trader, "POST /orders/batch", {"orders": [selling, selling | {"price": "1"}]}
    ).results
    assert (filled.deals[0].price, type(refused), refused.status) == ("100.00", models.Problem, 422)

    terms = plain(procurement.terms(world, qualification="", qualification_papers=""))
    auction = {"auction_id": call(BUYER.client, "POST /auctions", {"terms": terms}).id}
    call(BUYER.trader, "POST /auctions/{auction_id}/file", **auction)
    call(OPERATOR, "POST /auctions/{auction_id}/announce", {}, **auction)
    [lot] = call(ALPHA.trader, "GET /public/auctions", search="cements").items
    for firm in (ALPHA, BETA):
        call(
            firm.trader,
            "POST /bidding/applications",
            {"auctions": [lot.id], "account": firm.account, "places_deposit": True},
        )
    world.move_to(lot.opens_at)
    for firm, price in ((ALPHA, "900"), (BETA, "850")):
        call(firm.trader, "POST /auctions/{auction_id}/bids", {"price": price}, **auction)
    world.move_to(call(BUYER.trader, "GET /auctions/{auction_id}", **auction).timetable.review_ends_at)
    deal = call(BUYER.trader, "POST /auctions/{auction_id}/accept", {"price": "850"}, **auction).deal_id
    assert call(BETA.trader, "GET /deals/{deal_id}", deal_id=deal).total == "850.00"
    while site.sign_reports():
        pass
    assert call(BETA.trader, "GET /deals/{deal_id}/report.pdf", deal_id=deal).payload.read(5) == b"%PDF-"

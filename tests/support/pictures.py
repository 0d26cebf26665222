"""Run as a module, it takes the pictures of docs/guides.md anew, in a new sandbox."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from playwright.sync_api import sync_playwright

from app.demo import cast
from tests.support.messages import ROOT
from tests.support.processes import running

_NEWEST = "SELECT max(id) FROM "
PICTURES = {
    "buyer": (cast.BUYER.client, "/purchases/{}", "SELECT min(id) FROM purchase"),
    "supplier": (
        cast.SUPPLIER.client,
        "/auctions/{}",
        "SELECT min(id) FROM auction WHERE state = 'announced' AND purchase_id IS NULL",
    ),
    "trader": (cast.BUYER.trader, "/terminal/WHEAT3", None),
    "member": (cast.SUPPLIER.admin, "/membership", None),
    "issuer": (cast.ISSUER, "/placements/{}/decision", _NEWEST + "placement WHERE state = 'deciding'"),
    "operator": ("operator", "/desk", None),
    "clearing": (cast.CLEARING_OFFICER, "/clearing", None),
    "registrar": (cast.REGISTRAR, "/registers", None),
    "arbitration": (cast.ARBITRATORS[0], "/cases/1", None),
    "regulator": (cast.REGULATOR, "/watch", None),
    "public": (None, "/results", None),
}


def act_as(page, login):
    page.context.clear_cookies()
    page.goto("/")
    if login:
        token = page.locator("[name=_csrf_token]").first.input_value()
        page.request.post("/sandbox/act-as", form={"login": login, "_csrf_token": token})


def take_pictures(folder, page):
    for name, (login, path, query) in PICTURES.items():
        with closing(sqlite3.connect(folder / "birzha.sqlite")) as database:
            record = database.execute(query).fetchone() if query else ()
        act_as(page, login)
        page.goto(path.format(*record))
        page.wait_for_timeout(1500)
        top = page.locator("body > header").bounding_box()["y"]
        page.screenshot(
            path=ROOT / "docs/pictures" / f"{name}.png", clip={"x": 0, "y": top, "width": 1280, "height": 760}
        )


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        running("demo", "--data", folder, "--no-bots") as address,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(base_url=address, locale="en-GB", viewport={"width": 1280, "height": 900})
        take_pictures(Path(folder), page)

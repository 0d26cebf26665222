"""Whatever people type stays text."""

import csv
import io
import json
import re
import zipfile
from html import escape

import pytest

from auctions.procurement.bidding import Direction
from auctions.procurement.requests import DraftRequest, NewAttachment
from auctions.procurement.tables import AttachmentKind
from core.store.files import Upload
from tests.support import procurement
from tests.support.processes import birzha
from tests.support.world import BUYER

LOTS = ("<script>alert(1)</script>", "=1+1", '#read("x")', "Melons 🍉 {0} %s {{ 7*7 }}")


@pytest.mark.rule("DOC-1", "PUB-2")
@pytest.mark.parametrize("lot", LOTS)
def test_a_lots_name_comes_out_as_text_everywhere(site, lot):
    auction = f"/auctions/{procurement.concluded(site.world, lot=lot, unit=lot[:20], description=lot)}"
    assert site.sign_reports() == 2
    reader = site.reader(BUYER.trader)
    assert reader.get("/deals/1/report.pdf").content.startswith(b"%PDF")
    pages = (
        "/",
        "/auctions",
        auction,
        f"{auction}/outcome",
        f"{auction}/room",
        "/results/deals",
        "/deals",
        "/deals/1",
    )
    for path in (*pages, "/inbox", "/desk"):
        page = reader.get(path).text
        assert escape(lot).replace("&quot;", "&#34;") in page, path
        assert "<script>alert" not in page, path
    assert lot in reader.get("/results/deals", params={"search": lot}).text.replace("&lt;", "<").replace(
        "&gt;", ">"
    ).replace("&#34;", '"')
    assert site.api().get("/public/results/2026-03-31").json()["deals"][0]["goods"] == lot

    for path in ("/results/deals", "/auctions", "/deals"):
        [_header, row] = csv.reader(io.StringIO(reader.get(f"{path}?format=csv").content.decode("utf-8-sig")))
        assert (f"'{lot}" if lot.startswith("=") else lot) in row
        with zipfile.ZipFile(io.BytesIO(reader.get(f"{path}?format=xlsx").content)) as workbook:
            assert b"<f>" not in workbook.read("xl/worksheets/sheet1.xml")
            assert escape(lot, quote=False) in workbook.read("xl/worksheets/sheet1.xml").decode()


def test_an_upload_is_only_ever_a_download(site):
    page = NewAttachment(
        AttachmentKind.OTHER, Upload('C:\\docs\\смета";\r\nX: 1.html', b"<script>alert(1)</script>")
    )
    auction = site.world.do(BUYER.client, DraftRequest(procurement.terms(site.world), None, [page])).id
    headers = site.reader(BUYER.client).get(f"/auctions/{auction}/files/1").headers
    assert (headers["content-type"], headers["x-content-type-options"]) == (
        "application/octet-stream",
        "nosniff",
    )
    assert headers["content-disposition"].startswith('attachment; filename="________X__1.html"; ')
    assert "x" not in headers


@pytest.mark.rule("PRO-15")
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_register_of_a_sale_gives_the_published_result(site, tmp_path, kind):
    world, (first, second, _third) = site.world, procurement.SUPPLIERS
    auction = procurement.opened(world, direction=Direction.ASCENDING)
    for firm, price in ((first, "1100.00"), (second, "1200.50"), (first, "1200.50")):
        procurement.bid(world, auction, firm, price)
    world.wait(days=1)
    visitor = site.reader()
    assert (
        re.findall('1,200.50|id="gain"', visitor.get(f"/auctions/{auction}/outcome").text)[:2]
        == ["1,200.50"] * 2
    )
    (register := tmp_path / f"bids.{kind}").write_bytes(
        visitor.get(f"/auctions/{auction}/register?format={kind}").content
    )
    result = json.loads(birzha("recompute", "auction", register).stdout)
    assert result == {"auction": "A-000001", "status": "won", "winner": "B2", "price": "1200.50"}

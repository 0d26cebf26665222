"""Statements and the clearing day, as pages and through the API."""

import pytest

from reporting.signing.keys import ca_certificate
from reporting.signing.verify import check_pdf
from tests.support.world import ALPHA, BETA, CLEARING, OPERATOR

STATEMENT = f"/accounts/{ALPHA.account}/statement"


@pytest.mark.rule("GEN-7", "DOC-5")
def test_a_statement_comes_in_every_form_and_is_signed_once_for_its_content(site, pdftotext):
    def credit(reason):
        site.api(OPERATOR).post(
            f"/accounts/{ALPHA.account}/credits", json={"amount": "2.50", "reason": reason}
        )

    credit("=<b>#x</b>")
    reader, api = site.reader(ALPHA.client), site.api(ALPHA.client)
    assert "=&lt;b&gt;#x" in reader.get(f"{STATEMENT}?first_day=01.03.2026").text
    assert api.get(STATEMENT).json()["closing"] == "1000002.50"
    assert "'=<b>#x</b>,2.50,1000002.50" in api.get(f"{STATEMENT}/file?format=csv").text
    assert reader.get(f"{STATEMENT}?format=xlsx").content.startswith(b"PK")
    pdf = reader.get(f"{STATEMENT}?format=pdf").content
    assert check_pdf(pdf, ca_certificate(site.world.folder.keys)).passed
    assert all(
        part in " ".join(pdftotext(pdf).split()) for part in ("=<b>#x</b>", "1 000 002,50", ALPHA.name)
    )
    assert api.get(f"{STATEMENT}/file").content == pdf
    credit("More")
    assert api.get(f"{STATEMENT}/file").content != pdf
    assert site.api(BETA.trader).get(f"{STATEMENT}/file").status_code == 404
    assert site.world.count("document") == 2


def test_an_officer_closes_the_day_from_its_page(site):
    officer = site.reader(CLEARING)
    assert "Close the day" in officer.get("/desk").text
    assert "Sums to zero" in officer.get("/clearing/trial-balance").text
    assert (
        "KZT,,Total,0.00,4000000.00,4000000.00,0.00" in officer.get("/clearing/trial-balance?format=csv").text
    )
    page = officer.send("/clearing/2026-03-16/close").text
    assert site.api(CLEARING).get("/clearing/days/2026-03-16").json()["journal_hash"] in page
    assert site.api(CLEARING).post("/clearing/days/2026-03-16/close").json()["code"] == "day_closed"
    assert "Close the day" not in officer.get("/clearing").text
    assert site.reader(ALPHA.trader).get("/clearing").status_code == 403

import pytest

from auctions.tenders import statistics
from tests.support import procurement, tenders
from tests.support.reporting import annul
from tests.support.world import ALPHA, BUYER, tax_id

pytestmark = pytest.mark.rule("TND-5", "PUB-4")


def test_a_buyer_a_supplier_and_a_category_show_what_stands(site, monkeypatch):
    purchase = tenders.concluded(world := site.world)
    annul(world, tenders.awards(world, purchase, 4)[0].deal_id)
    api, reader = site.api(), site.reader()
    [buyer], [supplier] = (
        api.get(f"/public/statistics/{one}").json()["items"] for one in ("buyers", "suppliers")
    )
    figures = {
        "lots": 4,
        "announced": "10000.00",
        "bought": "4800.00",
        "saved": "1200.00",
        "saved_percent": "20.00",
        "bidders_per_lot": "3.0",
        "failed_lots": 1,
    }
    assert (buyer, supplier) == (
        figures | {"key": tax_id(3), "name": BUYER.name},
        figures | {"key": tax_id(5), "name": ALPHA.name},
    )
    pipes = api.get("/public/statistics/categories/2221").json()
    assert (pipes["total"]["bought"], [one["name"] for one in pipes["suppliers"]]) == ("800.00", [ALPHA.name])
    page = reader.get(f"/buyers/{tax_id(3)}").text
    assert "<svg" in page and f"/suppliers/{tax_id(5)}" in page
    assert reader.get(f"/buyers/{tax_id(3)}?first_day=2025-01-01&last_day=2025-12-31").status_code == 404
    assert reader.get("/results/deals?first_day=2026-01-01&format=csv").text.count("A-00000") == 3
    monkeypatch.setattr(statistics, "MOST_LOTS", 3)
    assert api.get("/public/statistics/buyers").json()["code"] == "period_too_long"


def test_a_supplier_whose_name_is_not_public_has_no_page(site):
    procurement.with_rules(site.world, {'names_public = "after_close"': 'names_public = "never"'})
    tenders.concluded(site.world)
    assert site.api().get("/public/statistics/suppliers").json()["items"] == []
    assert site.reader().get(f"/suppliers/{tax_id(5)}").status_code == 404
    assert ALPHA.name not in site.reader().get(f"/buyers/{tax_id(3)}").text

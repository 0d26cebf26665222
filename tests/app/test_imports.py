"""What every import of a table has in common."""

import pytest

from auctions.procurement.register import recompute
from tests.support.derivatives import FUTURE, open_contracts, thin_firm
from tests.support.securities import admit, holding
from tests.support.site import file_body
from tests.support.world import ALPHA


def preview(site, firm, *rows):
    file = file_body("basket.csv", "\n".join(("instrument;side;price;quantity;Note", *rows)).encode())
    return site.api(firm.trader).post("/orders/basket", json=file | {"account": firm.account}).json()


@pytest.mark.rule("BOOK-8")
def test_a_baskets_preview_counts_the_securities_that_earlier_lines_sell(site):
    code = admit(site.world, holders={ALPHA: 10})
    site.world.wait(hours=2)
    before = holding(site.world, ALPHA)
    found = preview(site, ALPHA, *(f"{code};sell;98;{count};x" for count in (6, 5, 4)))
    first, second, third = (line["problem"] for line in found["lines"])
    assert (first, second["code"], second["field"], third) == (None, "insufficient_holding", "quantity", None)
    assert "column “quantity”" in second["detail"]
    assert found["warnings"] == ["These columns were not used: “Note”."]
    assert (holding(site.world, ALPHA), site.world.exchange.audit()) == (before, [])


@pytest.mark.rule("BOOK-8")
def test_it_counts_their_margin_too_and_keeps_none_of_it(site):
    open_contracts(site.world)
    firm = thin_firm(site.world, "400")
    before = site.world.money(firm)
    for _again in range(2):
        found = preview(site, firm, *[f"{FUTURE};buy;100;10;"] * 3)
        assert [line["problem"] and line["problem"]["code"] for line in found["lines"]] == [
            None,
            None,
            "insufficient_funds",
        ]
    assert (site.world.money(firm), site.world.exchange.audit()) == (before, [])


def test_a_name_with_a_no_break_space_is_the_same_auction():
    rows = (
        "auction;start_price;bidder;price;time;Note",
        "Lot 1;100;A;90;10:00;x",
        "Lot\u00a01;100;B;80;10:01;",
    )
    found = recompute("\n".join(rows).encode())
    assert len(found.results) == 1
    assert "These columns were not used: “Note”." in map(str, found.warnings)

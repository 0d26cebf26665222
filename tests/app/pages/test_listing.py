import re
from decimal import Decimal

from app.pages import listing
from clearing.credits import CreditAccount
from tests.support.world import ALPHA, OPERATOR

ACCOUNT = f"/accounts/{ALPHA.account}"


def test_a_list_is_paged_searched_and_exported_whole(site, monkeypatch):
    for number in range(60):
        site.world.do(OPERATOR, CreditAccount(ALPHA.account, Decimal("1234.50"), f"Платёж {number}"))
    reader = site.reader(ALPHA.client, "ru")
    first = reader.get(f"{ACCOUNT}?search=платёж").text
    second = reader.get(
        ACCOUNT + re.search(r'href="([^"]+)" rel="next"', first)[1].replace("&amp;", "&")
    ).text
    assert [len(re.findall(r"Платёж \d+", page)) for page in (first, second)] == [50, 10]
    assert "1\u00a0234,50" in first
    assert "Opening balance" not in second
    assert reader.get(f"{ACCOUNT}?search=%25").text.count("Платёж") == 0

    exported = reader.get(f"{ACCOUNT}?search=платёж&format=csv").content.decode("utf-8-sig").splitlines()
    assert len(exported) == 61
    assert exported[1].startswith("2026-03-16T09:00:00+05:00,")
    assert exported[1].endswith(",Платёж 59,1234.50")
    monkeypatch.setattr(listing, "LARGEST_PAGE", 10)
    monkeypatch.setattr(listing, "LARGEST_EXPORT_ROWS", 50)
    assert reader.get(f"{ACCOUNT}?format=csv").status_code == 422


def test_odd_parameters_are_refused_or_ignored(site):
    reader = site.reader(OPERATOR)
    for query in (
        "before=0",
        "before=x",
        f"before={'9' * 40}",
        "search=%00",
        "show=x",
        "day=31.02.2026",
        "year=0&format=x",
    ):
        for path in ("/auctions", "/results", "/calendar", "/users"):
            assert reader.get(f"{path}?{query}").status_code in (200, 400, 422), (path, query)
    assert "There were no deals on 1 Feb 2026." in reader.get("/results?day=01.02.2026").text

"""A large plan, and the largest purchase that fifty suppliers can take part in."""

import time
from contextlib import closing
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from statistics import median

import httpx
from msgspec import to_builtins

from app.service.folder import DataFolder
from clearing.credits import CreditAccount
from core.base.sheets.writing import write_xlsx
from tests.bench.load import HOST
from tests.bench.served_world import served_world
from tests.bench.stalls import PROBE, longest_wait
from tests.support import crowds, securities, tenders
from tests.support.outsiders import PASSWORD, give_password
from tests.support.site import Reader, file_body
from tests.support.world import ALPHA, BUYER, FIRMS, OPERATOR, World, at

ITEMS, LOTS, APPLICANTS = 5000, 200, 50
_PAGES = [
    *(
        ("buyer", page)
        for page in ("/plan", "/purchases/1", "/purchases/1/admission", "/auctions/1", "/desk")
    ),
    *(("supplier", page) for page in ("/purchases/1", "/desk")),
]


def plan_of(size):
    """Two hundred kinds of goods."""
    rows = (
        [
            f"{2000 + n % LOTS}00.100.{n:06}",
            f"Item {n}",
            "pcs",
            1 + n % 9,
            Decimal(100 + n % 977),
            "Almaty",
        ]
        for n in range(size)
    )
    return file_body(
        "plan.xlsx", write_xlsx(["Code", "Name", "Unit", "Quantity", "Price with VAT", "Place"], rows)
    )


def _set_up(world):
    world.found()
    securities.admit(world, "share", securities.PRIVATE, PROBE, holders={ALPHA: 100_000})
    for firm in FIRMS:
        securities.fund(world, firm, 10**9)
    world.move_to(at("2026-03-16 10:30"))
    suppliers = crowds.brokers(world, APPLICANTS)
    crowds.do_all(
        world, [(OPERATOR, CreditAccount(one.account, Decimal(10**8), "Paid in")) for one in suppliers]
    )
    crowds.give_tokens(world, [OPERATOR, *(one.trader for one in (*FIRMS, *suppliers))])
    give_password(world, BUYER.trader, suppliers[0].trader)
    return suppliers, to_builtins(tenders.terms(world))


def _seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _logged_in(served, login):
    with httpx.Client(base_url=f"http://{HOST}:{served.port}", trust_env=False, verify=False) as client:
        Reader(client).send("/login", login=login, password=PASSWORD)
        return dict(client.cookies)


def _page_ms(served, cookie, path):
    def fetch():
        address = f"http://{HOST}:{served.port}{path}"
        httpx.get(address, cookies=cookie, trust_env=False, verify=False, timeout=60).raise_for_status()

    return median(1000 * _seconds(fetch) for _ in range(5))


def _work(served, suppliers, terms):
    """In turn: a title and the work. Each is made when the one before has been done."""
    post, buyer, here = served.post, partial(served.post, BUYER.trader), "/purchases/1"

    def shown(path=""):
        return served.call(BUYER.trader, "GET", f"/api/v1{here}{path}").json()

    def each(path, body):
        return partial(_for_each, served, [(one.trader, here + path, body(one)) for one in suppliers])

    def go(moment):
        return partial(served.move_to, datetime.fromisoformat(moment))

    imported = plan_of(ITEMS) | {"year": 2026, "account": BUYER.account}
    yield f"Importing {ITEMS:,} items", partial(buyer, "/plan/import", imported)
    yield (
        f"Drafting {LOTS} lots of them",
        partial(buyer, "/purchases", {"title": "All", "plan_items": list(range(1, ITEMS + 1))}),
    )
    buyer(f"{here}/terms", {"terms": terms})
    yield "Filing them", partial(buyer, f"{here}/file", {})
    yield "Announcing them", partial(post, OPERATOR, f"{here}/announce", {"opens": "12:00:00"})
    yield (
        f"{APPLICANTS} applications for every lot",
        each("/applications", lambda one: {"account": one.account}),
    )
    verdicts = [{"applicant": one["id"], "admits": True} for one in shown("/admission")["applicants"]]
    yield "Admitting all", partial(buyer, f"{here}/admission", {"verdicts": verdicts})
    yield "Filing the lists", partial(buyer, f"{here}/lists")
    yield "Every deposit", each("/deposits", lambda _one: {})
    times = shown()["timetable"]
    served.move_to(datetime.fromisoformat(times["opens_at"]) - timedelta(minutes=1))
    yield "Opening the lots", go(times["opens_at"])
    for lot in shown()["lots"]:
        for firm, price in zip(suppliers[:2], ("900", "850"), strict=True):
            post(firm.trader, f"/auctions/{lot['auction_id']}/bids", {"price": price})
    yield "Closing them", go(times["closes_at"])
    served.move_to(datetime.fromisoformat(times["review_ends_at"]))
    yield "Accepting the winners", partial(buyer, f"{here}/accept", {})


def _for_each(served, calls):
    for call in calls:
        served.post(*call)


def measure(path, report):
    path.mkdir()
    with closing(World(DataFolder(path))) as world:
        suppliers, terms = _set_up(world)
    readers = {"buyer": BUYER.trader, "supplier": suppliers[0].trader}
    with served_world(path) as (served, _process):
        preview = partial(served.post, BUYER.trader, "/plan/preview")
        preview(plan_of(10))
        small, large = (_seconds(partial(preview, plan_of(size))) for size in (ITEMS, 10 * ITEMS))
        report(f"Previewing a plan of {ITEMS:,} items", f"{small:.1f} s", "at most 5 s", small <= 5)
        report(
            "Ten times as many", f"{large / small:.1f} times that", "at most 12 times", large <= 12 * small
        )
        slowest = {}
        for title, work in _work(served, suppliers, terms):
            longest, seconds = longest_wait(served.port, work)
            report(title, f"{longest:.0f} ms, in {seconds:.1f} s", "at most 100 ms", longest <= 100)
            if title in ("Every deposit", "Accepting the winners"):
                for who, page in _PAGES:
                    cookie = _logged_in(served, readers[who])
                    slowest[who, page] = max(slowest.get((who, page), 0), _page_ms(served, cookie, page))
        for (who, page), ms in slowest.items():
            report(f"{page}, for the {who}", f"{ms:.0f} ms", "at most 300 ms", ms <= 300)
        report(
            "The longest commands",
            ", ".join(f"{name} {ms:.0f} ms" for name, ms in served.longest_commands()[:8]),
        )

"""Searching among 100,000 lots, on both databases, through the API.

The lots are copies of real rows, indexed by the product's own code for words.
"""

import random
import time
from contextlib import closing
from datetime import timedelta
from statistics import quantiles

from sqlalchemy import select

from app.service.folder import DataFolder
from auctions.procurement.tables import Auction, TermsRevision, TimetableRevision
from auctions.search.regions import regions_in, regions_of
from auctions.search.tables import LotText, SearchTerm
from auctions.search.words import CODE_MARK, REGION_MARK, terms_in
from tests.support import procurement
from tests.support.postgres import running_cluster
from tests.support.site import served
from tests.support.world import World, tax_id

LOTS, BUYERS, RARE_WORDS, REQUESTS = 100_000, 300, 30_000, 40
GOODS = [
    "Трубы стальные",
    "Цемент",
    "Уголь каменный",
    "Кабели силовые",
    "Бумага офисная",
    "Құбырлар",
    "Valves",
    "Щебень",
]
QUERIES = {
    "A word in an eighth of the lots": {"search": "труба"},
    "A word in all of them": {"search": "поставки"},
    "Two words, and a region": {"search": "стальная труба", "region": "35"},
    "A typo": {"search": "цемнет"},
    "A word that no lot has": {"search": "вертолёты"},
    "The start of a code": {"search": "19"},
    "A buyer's tax number": {"search": tax_id(1007)},
    "A word, a price and a stage": {"search": "угля", "least_price": "900000", "phase": "open"},
    "A price that few lots have": {"least_price": "999900"},
    "A day that no lot has": {"first_day": "2030-01-01"},
    "The days of the oldest tenth": {"last_day": "2023-10-25"},
}


def _fill(world):
    dice, places = random.Random(1), [one.names["ru"] for one in regions_of("KZ").values()]
    rare = [
        "".join(dice.choice("бвгдклмнпрст") + dice.choice("аеиоу") for _ in range(4))
        for _ in range(RARE_WORDS)
    ]
    tables = [table.__table__ for table in (Auction, TermsRevision, TimetableRevision)]
    procurement.concluded(world)
    procurement.announced(world)
    with world.engine.begin() as connection:
        ended, running = (
            [dict(connection.execute(select(one).where(one.c.id == n)).mappings().one()) for one in tables]
            for n in (1, 2)
        )
        vocabulary = set()
        for first in range(3, LOTS + 1, 5000):
            rows = [[], [], [], []]
            for n in range(first, min(first + 5000, LOTS + 1)):
                auction, terms, times = running if n > 0.98 * LOTS else ended
                lot, place = dice.choice(GOODS), dice.choice(places)
                text = f"Поставка по ГОСТ {dice.randrange(40_000)} " + " ".join(dice.sample(rare, 12))
                found = terms_in(f"{lot} {text} {place} {tax_id(1000 + n % BUYERS)}")
                vocabulary |= {term for term in found if not term.isdecimal()}
                found |= {REGION_MARK + code for code in regions_in("KZ", place)}
                found |= {f"{CODE_MARK}{dice.randrange(10**14, 4 * 10**14)}" for _ in range(3)}
                price, opens_at = dice.randrange(10**8), times["opens_at"] - timedelta(days=(LOTS - n) // 100)
                rows[0].append(auction | {"id": n, "terms_id": n, "timetable_id": n})
                rows[1].append(
                    terms | {"id": n, "auction_id": n, "lot": lot, "description": text, "start_minor": price}
                )
                rows[2].append(times | {"id": n, "auction_id": n, "opens_at": opens_at})
                rows[3].append({"auction_id": n, "number": n, "terms": " ".join(found)})
            for table, some in zip([*tables, LotText.__table__], rows, strict=True):
                connection.execute(table.insert(), some)
        vocabulary -= set(connection.scalars(select(SearchTerm.term)))
        connection.execute(
            SearchTerm.__table__.insert(),
            [{"id": 1000 + n, "term": one} for n, one in enumerate(sorted(vocabulary))],
        )
    if world.engine.dialect.name == "postgresql":
        with world.engine.execution_options(isolation_level="AUTOCOMMIT").connect() as connection:
            connection.exec_driver_sql("VACUUM ANALYZE")


def _measure(folder, name, report):
    """Returns what each search found."""
    folder.path.mkdir(parents=True)
    with closing(World(folder)) as world:
        world.found()
        _fill(world)
        found = {}
        with served(world) as site:
            asked = [(title, site.api(), "/public/auctions", query) for title, query in QUERIES.items()]
            for title, client, path, query in [
                *asked,
                ("The page, for a word", site.reader().client, "/auctions", {"search": "труба"}),
            ]:
                times = []
                for _request in range(REQUESTS + 1):
                    began, reply = time.perf_counter(), client.get(path, params=query).raise_for_status()
                    times.append(1000 * (time.perf_counter() - began))
                if path != "/auctions":
                    found[title] = [one["id"] for one in reply.json()["items"]]
                p95 = quantiles(times[1:], n=20)[-1]
                report(
                    f"{name}: {title}",
                    f"p95 {p95:.0f} ms, {len(found.get(title, ()))} found",
                    "under 100 ms",
                    p95 < 100,
                )
    return found


def measure(scratch, report):
    on_sqlite = _measure(DataFolder(scratch / "sqlite"), "SQLite", report)
    with running_cluster() as cluster:
        on_postgres = _measure(
            DataFolder(scratch / "postgres", cluster.url(cluster.create())), "PostgreSQL", report
        )
    assert on_sqlite == on_postgres

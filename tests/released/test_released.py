"""Data folders that the release of migration 0014 made. `harvest.py` and `story.py` say how."""

import logging
import shutil
import sqlite3
import tarfile
from contextlib import closing
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from alembic import command
from sqlalchemy import MetaData

from app.demo.passing import pass_time
from app.service.folder import DataFolder
from auctions.procurement.bids import AcceptBid
from auctions.procurement.queries.listing import Phase, list_announcements
from auctions.search.queries import find_lots
from auctions.search.tables import LotCriteria
from clearing.deals import Side
from clearing.fees.invoices import InvoiceMember
from clearing.fees.queries import show_invoice
from clearing.performance.agreements import AcceptProposal
from clearing.performance.endings import ConfirmDefault
from core.store.database import migration_config, open_database
from core.store.outbox import Lane
from core.store.paging import PageQuery
from reporting.contracts.queries import show_contract
from tests.released.states import states_in
from tests.released.story import KEYED, NOW
from tests.support import performance
from tests.support.derivatives import gain
from tests.support.outsiders import PASSWORD
from tests.support.site import served
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, GAMMA, World, at

RELEASED_STATES = 147


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    path = tmp_path_factory.mktemp("released")
    with tarfile.open(Path(__file__).with_name("0014.tar.xz")) as archive:
        archive.extractall(path, filter="data")
    return path


def opened(path):
    """At the moment when it was saved."""
    with closing(sqlite3.connect(path / "birzha.sqlite")) as database:
        [(alive_at,)] = database.execute("SELECT alive_at FROM journal_head")
    return closing(World(DataFolder(path), datetime.fromisoformat(f"{alive_at}+00:00")))


def on_postgres(path, postgres):
    """The released rows go into the released tables there, which are then brought up to date."""
    folder = DataFolder(path, postgres.url(postgres.create()))
    source, target = open_database(DataFolder(path).database), open_database(folder.database)
    with target.begin() as connection, source.connect() as reading:
        command.upgrade(migration_config(connection), "0014")
        tables = MetaData()
        tables.reflect(reading)
        for table in (one for one in tables.sorted_tables if one.name != "alembic_version"):
            if rows := [
                dict(row) for row in reading.execute(table.select().order_by(*table.primary_key)).mappings()
            ]:
                connection.exec_driver_sql("SET TIME ZONE 'UTC'")
                connection.execute(table.insert(), rows)
    for engine in (source, target):
        engine.dispose()
    return closing(World(folder, NOW))


@pytest.fixture(params=["sqlite", pytest.param("postgres", marks=pytest.mark.long)])
def under_way(request, folders, tmp_path_factory):
    path = shutil.copytree(folders / "under_way", tmp_path_factory.mktemp("copy") / "data")
    is_sqlite = request.param == "sqlite"
    with opened(path) if is_sqlite else on_postgres(path, request.getfixturevalue("postgres")) as world:
        yield world


@pytest.mark.long
@pytest.mark.parametrize("half", [0, 1])
def test_a_record_in_every_state_opens_passes_the_audit_and_goes_on(folders, tmp_path_factory, caplog, half):
    states, paths = set(), sorted(folders.iterdir())
    for path in paths:
        with closing(sqlite3.connect(path / "birzha.sqlite")) as database:
            states |= states_in(database)
    assert len(states) == RELEASED_STATES
    for path in paths[half::2]:
        with opened(shutil.copytree(path, tmp_path_factory.mktemp("copy") / "data")) as world:
            assert world.exchange.audit() == [], path.name
            pass_time(world.exchange, world.clock, world.clock.now() + timedelta(days=3))
            assert world.exchange.audit() == [], path.name
    assert [record.getMessage() for record in caplog.records if record.levelno >= logging.ERROR] == []


@pytest.mark.rule("CLR-12", "CLR-13", "CLR-15", "GEN-9", "REPO-9")
def test_what_was_under_way_keeps_its_terms_and_comes_to_its_end(under_way):
    world = under_way
    assert (world.clock.now(), world.exchange.audit()) == (NOW, [])
    entries = world.count("journal")
    for key, (who, sent) in KEYED.items():
        world.do(who, sent, key)
    assert world.count("journal") == entries

    paid = performance.view(world, 2)
    assert (paid.terms.payment_due, paid.terms.delivery_due) == (
        performance.FIRST_DUE,
        performance.SECOND_DUE,
    )
    assert [performance.view(world, deal).words_may_differ for deal in (2, 4)] == [True, False]
    performance.deliver(world, 2, 3)
    world.do(ALPHA.trader, AcceptProposal(5, performance.view(world, 5).steps[-1].id))
    assert (performance.view(world, 2).state, performance.view(world, 5).duty.due) == (
        "performed",
        date(2026, 4, 20),
    )
    world.do(CLEARING, ConfirmDefault(3, Side.BUYER, "Not paid in full"))
    assert [performance.view(world, deal).outstanding for deal in (3, 4)] == [0, 40]

    issued, fresh = (
        world.ask(CLEARING, show_invoice, one)
        for one in (1, world.do(CLEARING, InvoiceMember(GAMMA.member)).id)
    )
    assert sum(part.amount for part in issued.vat) == issued.invoice.vat > 160
    assert (fresh.invoice.total >= 1160, fresh.invoice.vat) == (True, 0)

    world.do(BUYER.trader, AcceptBid(2, Decimal(850)))
    world.move_to(at("2026-04-08 10:00"))
    world.do(CLEARING, ConfirmDefault(6, Side.BUYER, "Not paid"))
    assert gain(world, BETA) == 100
    world.move_to(at("2026-07-15 10:00"))
    assert world.sql("SELECT units FROM transfer WHERE kind = 'repo_income'") == [(600_000,)]
    assert world.exchange.audit() == []


@pytest.mark.rule("DOC-3")
def test_its_contracts_can_be_signed_and_duplicated_as_they_were_drawn_up(under_way, pdftotext):
    with served(under_way) as site:
        buyer = site.reader(BUYER.client)
        buyer.send("/contracts/6/sign", password=PASSWORD)
        buyer.send("/contracts/2/duplicates/new", reason="Lost")
        site.sign_reports()
        assert under_way.ask(CLEARING, show_contract, 6).issued_at
        duplicate = pdftotext(buyer.get("/contracts/2/duplicates/1").content)
        assert ("Payment terms" in duplicate, "prevail" in duplicate) == (True, False)
        for who, path in (
            (BUYER.client, "/deals/3"),
            (ALPHA.trader, "/performance/3"),
            (CLEARING, "/performance/3/confirm-default"),
        ):
            assert "its notes may say something else" in site.reader(who).get(path).text
        assert "D-000003" in site.reader(CLEARING).get("/performance?show=without_figures").text


def test_the_migration_finds_what_a_guarantee_stood_for(under_way):
    guaranteed = "SELECT id, guaranteed_side, guaranteed_minor FROM performance WHERE guaranteed_minor > 0"
    assert under_way.sql(guaranteed) == [(6, "buyer", 10_000)]


def test_its_waiting_jobs_are_done(under_way):
    waiting = "SELECT kind FROM outbox WHERE done_at IS NULL AND lane IN ('documents', 'errands')"
    assert under_way.sql(waiting)
    with served(under_way) as site:
        while sum(site.service.workers[lane].run_due() for lane in (Lane.DOCUMENTS, Lane.ERRANDS)):
            pass
    assert (under_way.sql(waiting), under_way.exchange.audit()) == ([], [])


def test_restrictions_and_deadlines_on_sqlite_get_names_that_hold_no_text_and_no_path(tmp_path):
    engine = open_database(DataFolder(tmp_path).database)
    step = "INSERT INTO deadline (due_at, subject, command, content) VALUES (0, ?, 'FollowDay', ?)"
    reaction = "clearing.debts.follow_days"
    with engine.begin() as connection:
        command.upgrade(migration_config(connection), "0017")
        connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
        for number, reason in enumerate(("I-000012", "D-000003/7", "By the board"), 1):
            connection.exec_driver_sql(
                "INSERT INTO restriction VALUES (?, 1, '*', 'overdue', ?, '2026-03-17', NULL)",
                (number, reason),
            )
        connection.exec_driver_sql(step, (f"midnight:{reaction}", f'{{"reaction":"{reaction}"}}'))
        command.upgrade(migration_config(connection), "0018")
        assert connection.exec_driver_sql("SELECT subject FROM restriction").scalars().all() == [
            "invoice:12",
            "debt:7",
            None,
        ]
        assert connection.exec_driver_sql("SELECT subject, content FROM deadline").one() == (
            "midnight:debts",
            '{"reaction":"debts"}',
        )
        connection.exec_driver_sql("DELETE FROM restriction")
    engine.dispose()


def test_lots_that_are_older_than_the_index_can_be_found(under_way):
    under_way.run_errands()
    announced = under_way.ask(None, list_announcements, Phase.ANY, PageQuery()).items
    assert announced
    for lot in announced:
        assert lot in under_way.ask(None, find_lots, LotCriteria(lot.lot), PageQuery()).items

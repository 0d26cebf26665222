import ast
import sys
from pathlib import Path

import pytest

from app.service.folder import DataFolder
from auctions.book import matching
from auctions.fix.state import FixState
from clearing import ledger
from clearing.performance import dues
from core.reference.timekeeper import Timekeeper
from reporting import deal_reports
from tests.simulation import auditor, busy_auditor, terms_auditor
from tests.simulation.run import SimulationFailed, simulate

pytestmark = pytest.mark.rule("CLR-1", "BOOK-1", "PRO-12", "DOC-1", "PUB-1", "GEN-3", "GEN-9", "DER-2")


@pytest.fixture
def folder(tmp_path, new_database):
    return DataFolder(tmp_path, new_database())


@pytest.mark.long
@pytest.mark.parametrize("seed", [3, 4])
def test_weeks_of_the_whole_exchange(folder, seed):
    done = simulate(folder, seed, days=24, orders_in_a_turn=10)
    assert set(done.regimes) >= {
        "book",
        "addressed",
        "cross",
        "voice",
        "placement",
        "repo_negotiated",
        "repo_book",
        "futures_delivery",
    }
    assert set(+done.taken) >= {"AcceptBid", "ConfirmDefault", "ConfirmDelivery", "BringClaim"}
    assert done.endings == {"default", "expiry", "exercise", "assignment"}
    assert done.debts >= {"penalty", "unearned_prepayment", "unpaid_delivery"}
    assert len(done.faults) == 7


@pytest.mark.long
@pytest.mark.rule("TND-1", "TND-4", "TND-6", "TND-7", "TND-8", "TND-9")
def test_weeks_with_tenders(folder):
    assert set(+simulate(folder, 8, days=26, orders_in_a_turn=1).taken) >= {
        *("WithdrawPurchase", "DecideApplicants", "FileLists", "DecideComplaint", "AcceptWinners"),
        *("SpreadPrice", "ConfirmNotSigned", "TakeOffer", "DecideListing", "DeliverItems", "ShareContract"),
    }


@pytest.mark.long
@pytest.mark.rule("CLR-11", "CLR-14")
def test_days_of_trading_by_fix_with_a_bank_and_a_settlement_link(folder):
    done = simulate(folder, 1, days=3, orders_in_a_turn=20, is_busy=True)
    assert set(+done.taken) >= {"TakeFixRequests", "PostStatement", "ExportWithdrawals"}
    assert done.mix.answers > 20
    assert done.regimes["book"] > 100


@pytest.mark.long
@pytest.mark.parametrize(
    ("field", "lost", "fault"),
    [("is_copy", True, "not reported once"), ("happening", "cancelled", "differ on an open order")],
)
def test_the_auditor_finds_a_report_that_a_session_did_not_get(folder, monkeypatch, field, lost, fault):
    report = FixState.report

    def without_some(state, tx, session_id, reports):
        if own := [one for one in reports if getattr(one, field, None) != lost]:
            report(state, tx, session_id, own)

    monkeypatch.setattr(FixState, "report", without_some)
    with pytest.raises(SimulationFailed, match=fault):
        simulate(folder, 1, days=1, orders_in_a_turn=10, is_busy=True)


@pytest.mark.long
def test_a_seed_gives_the_same_journal_on_both_databases(tmp_path_factory, postgres):
    first, second = (
        simulate(DataFolder(tmp_path_factory.mktemp("run"), address), 1, days=4, orders_in_a_turn=10)
        for address in (None, postgres.url(postgres.create()))
    )
    assert first.last_hash == second.last_hash


def newest_order_first(monkeypatch):
    add = matching._Queue.add

    def jump_the_queue(queue, key, order):
        add(queue, key, order)
        queue.levels[key].orders.move_to_end(order.id, last=False)

    monkeypatch.setattr(matching._Queue, "add", jump_the_queue)


def a_tiyn_is_lost(monkeypatch):
    shift = ledger._shift
    monkeypatch.setattr(
        ledger,
        "_shift",
        lambda tx, book, account, asset, total, held: shift(
            tx, book, account, asset, total - (total > 0 and account == book.fees_account_id), held
        ),
    )


def sellers_get_no_report(monkeypatch):
    enqueue = deal_reports.enqueue
    monkeypatch.setattr(
        deal_reports, "enqueue", lambda tx, *jobs: enqueue(tx, *(job for job in jobs if job.side != "seller"))
    )


@pytest.mark.long
@pytest.mark.parametrize(
    ("plant", "fault"),
    [
        (newest_order_first, "price-time priority"),
        (a_tiyn_is_lost, "not the sum of its transfers"),
        (sellers_get_no_report, "has no report"),
    ],
)
def test_the_auditor_finds_a_planted_bug_and_the_failure_names_its_seed(folder, monkeypatch, plant, fault):
    plant(monkeypatch)
    with pytest.raises(SimulationFailed, match=f"(?s){fault}.*--seed 4 "):
        simulate(folder, 4, days=1, orders_in_a_turn=20)


def the_second_step_loses_its_days(monkeypatch):
    monkeypatch.setattr(
        dues, "_after", lambda awaited, _awaited_planned, planned: (planned, not awaited.left)
    )


def a_penalty_has_no_cap(monkeypatch):
    monkeypatch.setattr(dues, "share_minor", lambda total, _percent: total)


@pytest.mark.long
@pytest.mark.rule("CLR-12")
@pytest.mark.parametrize(
    ("plant", "fault"), [(the_second_step_loses_its_days, "dates"), (a_penalty_has_no_cap, "penalt")]
)
def test_the_auditor_works_out_dates_and_penalties_by_itself(folder, monkeypatch, plant, fault):
    plant(monkeypatch)
    with pytest.raises(SimulationFailed, match=fault):
        simulate(folder, 1, days=14, orders_in_a_turn=2)


@pytest.mark.long
@pytest.mark.rule("GEN-11")
def test_the_auditor_notices_commands_that_are_timed_when_they_leave_the_queue(folder, monkeypatch):
    time_for = Timekeeper.time_for
    monkeypatch.setattr(
        Timekeeper,
        "time_for",
        lambda keeper, batch, _arrived_at, reading: time_for(keeper, batch, keeper._time.now(), reading),
    )
    with pytest.raises(SimulationFailed, match="not judged by its arrival"):
        simulate(folder, 1, days=1, orders_in_a_turn=1)


@pytest.mark.parametrize("module", [auditor, busy_auditor, terms_auditor])
def test_the_auditor_shares_no_code_with_the_exchange(module):
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_text())))
    modules = [one.module for one in nodes if isinstance(one, ast.ImportFrom)]
    modules += [name.name for one in nodes if isinstance(one, ast.Import) for name in one.names]
    assert set(modules) <= {*sys.stdlib_module_names, "sqlalchemy", "msgspec"}

from datetime import date
from decimal import Decimal

import pytest

from clearing.bank.withdrawals import RequestWithdrawal
from clearing.credits import CreditAccount
from clearing.days.closing import CloseDay
from clearing.days.queries import list_closed_days, show_closed_day, show_today
from core.store.paging import PageQuery
from tests.support.trading import CLOSING, open_book, order
from tests.support.world import ALPHA, BETA, CLEARING, OPERATOR, at

MONDAY = date(2026, 3, 16)


def moved(figures):
    return {one.kind: (one.transfers, str(one.amount)) for one in figures.turnover}


@pytest.mark.rule("CLR-1", "GEN-5")
def test_an_officer_closes_the_day_once_after_trading_and_later_money_goes_with_the_next(world):
    open_book(world)
    order(world, ALPHA, "sell", 100, 100)
    order(world, BETA, "buy", 100, 100)
    world.do(ALPHA.trader, RequestWithdrawal(ALPHA.account, Decimal(7)))
    assert world.refused(CLEARING, CloseDay(MONDAY)).code == "trading_not_over"
    world.move_to(CLOSING)
    assert world.refused(OPERATOR, CloseDay(MONDAY)).code == "forbidden"
    assert world.refused(CLEARING, CloseDay(date(2026, 3, 17))).code == "not_today"
    before, [head] = world.ask(CLEARING, show_today), world.sql("SELECT seq, hash FROM journal_head")
    world.do(CLEARING, CloseDay(MONDAY))
    assert world.refused(CLEARING, CloseDay(MONDAY)).code == "day_closed"

    world.do(OPERATOR, CreditAccount(ALPHA.account, Decimal(3), "After the close"))
    world.move_to(at("2026-03-18 00:00"))
    tuesday, monday = world.ask(CLEARING, list_closed_days, PageQuery()).items
    assert (monday.figures, (monday.journal_seq, monday.journal_hash)) == (before.figures, head)
    assert [str(x) for x in (monday.figures.members, monday.figures.held, monday.figures.fees)] == [
        "3999998.00",
        "207.00",
        "2.00",
    ]
    assert moved(monday.figures) == {"credit": (4, "4000000.00"), "fee": (2, "2.00")}
    assert (monday.figures.waiting["withdrawals"], monday.closed_by) == (1, "User clearing")
    assert (moved(tuesday.figures), tuesday.closed_by) == ({"credit": (1, "3.00")}, None)
    assert world.denied(ALPHA.trader, show_closed_day, MONDAY).code == "forbidden"
    assert world.exchange.audit() == []
    faults = world.audit_after("UPDATE journal SET hash = 'x' WHERE id = :seq", seq=head[0])
    assert "closed_day: the journal is not as it was at the close of 2026-03-16" in faults


@pytest.mark.rule("GEN-3")
def test_each_working_day_of_an_outage_is_closed_once(one_world):
    one_world.restart(down_until=at("2026-03-27 08:00"))
    one_world.restart()
    days = one_world.ask(CLEARING, list_closed_days, PageQuery()).items
    assert [one.day.day for one in days] == [26, 20, 19, 18, 17, 16]

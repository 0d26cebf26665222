from datetime import date
from decimal import Decimal

import pytest

from clearing import periods
from clearing.credits import CreditAccount, ReverseCredit
from clearing.periods import show_statement, show_trial_balance
from tests.support.world import ALPHA, BETA, CLEARING, OPERATOR, at

MONDAY, TUESDAY, WEDNESDAY = (date(2026, 3, day) for day in (16, 17, 18))


def three_days(world):
    """After Monday's million: 5.00 at Tuesday's first instant, reversed in its last; 0.07 on Wednesday."""
    world.move_to(at("2026-03-17 00:00"))
    credit = world.do(OPERATOR, CreditAccount(ALPHA.account, Decimal(5), "=Early")).id
    world.move_to(at("2026-03-17 23:59:59.999999"))
    world.do(OPERATOR, ReverseCredit(credit, "A mistake"))
    world.move_to(at("2026-03-18 00:00"))
    world.do(OPERATOR, CreditAccount(ALPHA.account, Decimal("0.07"), "Late"))


def figures(one):
    return [str(figure) for figure in (one.opening, one.received, one.paid, one.closing)]


@pytest.mark.rule("CLR-1", "GEN-2", "GEN-7")
def test_a_statement_covers_whole_local_days_and_is_its_holders_alone(world, monkeypatch):
    three_days(world)
    tuesday = world.ask(ALPHA.client, show_statement, ALPHA.account, TUESDAY, TUESDAY)
    assert figures(tuesday) == ["1000000.00", "5.00", "5.00", "1000000.00"]
    assert [(str(line.amount), str(line.balance)) for line in tuesday.lines] == [
        ("5.00", "1000005.00"),
        ("-5.00", "1000000.00"),
    ]
    month = world.ask(ALPHA.trader, show_statement, ALPHA.account, None, date(2030, 1, 1))
    assert (month.period.last_day, figures(month)) == (
        WEDNESDAY,
        ["0.00", "1000005.07", "5.00", "1000000.07"],
    )
    for days, balance in (((date(2026, 3, 1), date(2026, 3, 15)), "0.00"), ((TUESDAY, None), "1000000.00")):
        quiet = world.ask(BETA.client, show_statement, BETA.account, *days)
        assert figures(quiet) == [balance, "0.00", "0.00", balance]

    assert world.denied(BETA.trader, show_statement, ALPHA.account).code == "not_found"
    assert world.denied(OPERATOR, show_statement, ALPHA.account, TUESDAY, MONDAY).code == "date_out_of_range"
    monkeypatch.setattr(periods, "MOST_LINES", 3)
    assert len(world.ask(OPERATOR, show_statement, ALPHA.account, TUESDAY).lines) == 3
    assert world.denied(OPERATOR, show_statement, ALPHA.account, MONDAY).code == "period_too_long"


@pytest.mark.rule("CLR-1")
def test_the_trial_balance_of_any_day_sums_to_zero_unless_a_balance_was_edited(world):
    three_days(world)
    trial = world.ask(CLEARING, show_trial_balance, None, TUESDAY)
    lines = {line.account: figures(line) for line in (*trial.lines, *trial.totals)}
    assert lines["BANK"] == ["-4000000.00", "5.00", "5.00", "-4000000.00"]
    assert lines[BETA.account] == ["1000000.00", "0.00", "0.00", "1000000.00"]
    assert (lines[None], trial.balanced) == (["0.00", "10.00", "10.00", "0.00"], True)
    assert world.denied(ALPHA.admin, show_trial_balance).code == "forbidden"
    world.sql("UPDATE balance SET total_units = total_units + 1 WHERE account_id = 1")
    assert not world.ask(CLEARING, show_trial_balance).balanced

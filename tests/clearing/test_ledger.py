import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sqlmodel import select

from clearing import ledger
from clearing.audit import audit_ledger
from clearing.ledger import Ledger
from clearing.tables import Balance, TransferKind
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.store.batch import CommandFailed
from core.store.columns import LARGEST_INTEGER
from core.store.command import Command

pytestmark = pytest.mark.rule("CLR-1")

BANK, ONE, TWO = 1, 2, 3
"""Ids of accounts. The tests use assets of their own, so every account starts empty."""


class UseLedger(Command[int | None]):
    roles = (Role.SYSTEM,)

    function: str
    arguments: tuple
    then_refuse: bool = False

    def run(self, tx) -> int | None:
        result = getattr(ledger, self.function)(tx, *self.arguments)
        if self.then_refuse:
            raise conflict("second_thoughts", _("No."))
        return result if isinstance(result, int) else None


class CompareMemory(Command[bool]):
    roles = (Role.SYSTEM,)

    def run(self, tx) -> bool:
        def filled(cache):
            return cache.positions, cache.pools

        return filled(tx.memory(Ledger)) == filled(Ledger.load(tx.session))


def move(source, target, units, asset="GOLD"):
    return UseLedger("transfer", (source, target, asset, units, TransferKind.CREDIT))


def hold(account, units, asset="GOLD", backs="order:1"):
    return UseLedger("hold", (account, asset, units, backs))


def stored(world, asset="GOLD"):
    query = select(Balance).where(Balance.asset == asset)
    rows = world.ask(None, lambda context: context.session.exec(query).all())
    return {row.account_id: (row.total_units, row.held_units) for row in rows}


@pytest.mark.parametrize(("take", "left"), [(move(ONE, BANK, 80), (20, 0)), (hold(ONE, 80), (100, 80))])
def test_of_two_takings_of_80_from_100_one_succeeds(world, take, left):
    world.do(None, move(BANK, ONE, 100))
    with world.one_batch():
        first, second = world.send(None, take), world.send(None, take)
    assert first.exception() is None
    assert (second.exception().code, second.exception().rule) == ("insufficient_funds", "CLR-1")
    assert str(second.exception()) == "Not enough free money: 0.80 is needed and 0.20 is free."
    assert stored(world)[ONE] == left


def test_a_hold_outlives_a_restart_and_gives_no_more_than_it_has(world):
    world.do(None, move(BANK, ONE, 100))
    held = world.do(None, hold(ONE, 100))
    world.do(None, UseLedger("release", (held, 30)))
    world.restart()
    assert world.refused(None, move(ONE, TWO, 31)).code == "insufficient_funds"
    with pytest.raises(CommandFailed):
        world.do(None, UseLedger("release", (held, 71)))
    world.do(None, UseLedger("forfeit", (held, TWO)))
    with pytest.raises(CommandFailed):
        world.do(None, UseLedger("release", (held,)))
    assert stored(world) == {BANK: (-100, 0), ONE: (30, 0), TWO: (70, 0)}


def test_a_senseless_entry_is_a_fault_and_stores_nothing(one_world):
    world = one_world
    world.do(None, move(BANK, ONE, 100))
    for command in (move(ONE, TWO, -1), move(ONE, ONE, 1), hold(ONE, 0), hold(ONE, 1, backs="")):
        with pytest.raises(CommandFailed):
            world.do(None, command)
    assert stored(world) == {BANK: (-100, 0), ONE: (100, 0)}


@pytest.mark.rule("GEN-1")
def test_a_sum_beyond_64_bits_is_refused(world):
    world.do(None, move(BANK, ONE, LARGEST_INTEGER))
    assert world.refused(None, move(BANK, TWO, 1)).code == "ledger_full"
    assert stored(world) == {BANK: (-LARGEST_INTEGER, 0), ONE: (LARGEST_INTEGER, 0)}


class Model:
    """Free money by account, and what is left of each hold. `plan` gives a command and its effect."""

    def __init__(self, asset):
        self.asset, self.free, self.holds = asset, {BANK: 0, ONE: 0, TWO: 0}, {}

    def plan(self, kind, account, units):
        other = ONE + TWO - account
        own = [held for held, (owner, left) in self.holds.items() if owner == account and left]
        if kind in ("release", "forfeit") and own:
            left = self.holds[own[0]][1]
            if kind == "forfeit":
                return UseLedger(kind, (own[0], other)), {other: left}, (own[0], 0)
            units = min(units, left)
            return UseLedger(kind, (own[0], units)), {account: units}, (own[0], left - units)
        if kind == "hold":
            return hold(account, units, self.asset), {account: -units}, (None, units)
        source, target = {"pay": (account, other), "withdraw": (account, BANK)}.get(kind, (BANK, account))
        return move(source, target, units, self.asset), {source: -units, target: units}, None

    def balances(self):
        held = {a: sum(left for owner, left in self.holds.values() if owner == a) for a in self.free}
        return {a: (free + held[a], held[a]) for a, free in self.free.items() if free or held[a]}


kinds = st.sampled_from(["credit", "credit", "pay", "withdraw", "hold", "hold", "release", "forfeit"])
steps = st.tuples(kinds, st.sampled_from([ONE, TWO]), st.integers(1, 9), st.sampled_from([0, 0, 0, 1]))


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(steps=st.lists(steps, min_size=15, max_size=20))
def test_the_ledger_agrees_with_a_plain_model_after_every_step(one_world, steps):
    world = one_world
    model = Model(f"ASSET{world.count('journal')}")
    for kind, account, units, undone in steps:
        command, changes, left_of_hold = model.plan(kind, account, units)
        command.then_refuse = bool(undone)
        covered = all(a == BANK or model.free[a] + change >= 0 for a, change in changes.items())
        answer = world.send(None, command)
        if covered and not undone:
            assert answer.exception() is None
            model.free |= {a: model.free[a] + change for a, change in changes.items()}
            if left_of_hold:
                model.holds[left_of_hold[0] or answer.result()] = (account, left_of_hold[1])
        else:
            assert isinstance(answer.exception(), Refusal)

        balances = {a: balance for a, balance in stored(world, model.asset).items() if any(balance)}
        assert balances == model.balances()
        assert sum(total for total, _held in balances.values()) == 0
        assert all(total >= held >= 0 for a, (total, held) in balances.items() if a != BANK)
    assert world.do(None, CompareMemory())
    assert world.ask(None, lambda context: list(audit_ledger(context.session))) == []

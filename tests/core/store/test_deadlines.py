import json
from datetime import datetime, timedelta

import pytest
from sqlmodel import select

from app.service.reactions import REACTIONS
from core.base.access import Role
from core.reference.outages import OutageEntry
from core.reference.sequencer import Sequencer
from core.store.batch import CommandFailed
from core.store.command import Command
from core.store.deadlines import next_due, set_deadline
from tests.support.world import START, at

pytestmark = pytest.mark.rule("GEN-3")


class Ring(Command[datetime]):
    roles = (Role.SYSTEM,)

    name: str = ""
    broken_until: datetime | None = None

    def run(self, tx) -> datetime:
        if self.broken_until and tx.now < self.broken_until:
            tx.session.connection().exec_driver_sql("SELECT * FROM no_such_table")
        return tx.now


class SetAlarm(Command[None]):
    roles = (Role.SYSTEM,)

    due_at: datetime
    ring: Ring

    def run(self, tx) -> None:
        set_deadline(tx, f"alarm:{self.ring.name}", self.due_at, self.ring)


def set_alarm(world, name, time, broken_until=None):
    world.do(None, SetAlarm(at(f"2026-03-16 {time}"), Ring(name, broken_until)))


def rung(world):
    rows = world.sql("SELECT content FROM journal WHERE command = 'Ring' ORDER BY id")
    return [json.loads(content)["name"] for (content,) in rows]


def outages(world):
    rows = world.ask(None, lambda context: context.session.exec(select(OutageEntry)).all())
    return [(row.began_at, row.ended_at) for row in rows]


def test_the_clock_never_runs_backwards_even_across_a_restart(world):
    world.move_to(at("2026-03-16 10:00"))
    world.clock.move_to(START)
    assert world.do(None, Ring()) == at("2026-03-16 10:00")
    world.restart()
    assert world.do(None, Ring()) == at("2026-03-16 10:00")
    assert outages(world) == []


def test_a_deadline_runs_at_its_instant_and_before_any_other_command(world):
    set_alarm(world, "alarm", "09:30")
    set_alarm(world, "alarm", "10:00")
    world.move_to(at("2026-03-16 09:59:59.999999"))
    assert rung(world) == []
    assert world.ask(None, next_due) == at("2026-03-16 10:00")

    world.clock.move_to(at("2026-03-16 10:00"))
    world.do(None, Ring("command"))
    assert rung(world) == ["alarm", "command"]
    assert world.ask(None, next_due) == at("2026-03-17 00:00")


def test_deadlines_missed_while_down_run_at_start_up_once_and_in_order(world):
    for name, time in (("c", "11:00"), ("a", "10:00"), ("later", "13:00"), ("b", "10:00")):
        set_alarm(world, name, time)
    world.restart(down_until=at("2026-03-16 12:00"))
    assert rung(world) == ["a", "b", "c"]
    world.restart()
    assert rung(world) == ["a", "b", "c"]
    assert outages(world) == [(START, at("2026-03-16 12:00"))]


def test_a_failing_deadline_blocks_no_other_and_is_tried_again(world):
    set_alarm(world, "broken", "10:00", broken_until=at("2026-03-16 10:01"))
    set_alarm(world, "sound", "10:00")
    world.move_to(at("2026-03-16 10:00"))
    assert rung(world) == ["sound"]
    world.wait(minutes=1)
    assert rung(world) == ["sound", "broken"]
    assert world.exchange.audit() == []


def test_an_sql_error_in_a_deadline_fails_no_command_and_no_start_and_is_tried_ever_less_often(world):
    set_alarm(world, "broken", "10:00", broken_until=at("2026-03-17 00:00"))
    world.restart(down_until=at("2026-03-16 10:00"))
    waits = []
    for _try in range(6):
        due_at = world.ask(None, next_due, "alarm:broken")
        waits.append((due_at - world.clock.now()) // timedelta(minutes=1))
        world.clock.move_to(due_at)
        assert world.do(None, Ring()) == due_at
    assert waits == [1, 2, 4, 8, 15, 15]


def test_an_sql_error_in_a_command_fails_no_other_in_its_batch(world):
    with world.one_batch():
        broken, sound = world.send(None, Ring("", at("2026-03-17 00:00"))), world.send(None, Ring())
    assert (type(broken.exception()), sound.result()) == (CommandFailed, START)


@pytest.mark.rule("ARB-8")
def test_a_long_silence_of_a_running_writer_is_an_outage(one_world):
    world, limit = one_world, timedelta(seconds=30)
    world.exchange.writer.stop()
    world.exchange.writer = Sequencer(world.engine, world.clock, REACTIONS, longest_silence=limit)
    world.exchange.writer.start()
    world.wait(seconds=30)
    world.wait(seconds=31)
    assert outages(world) == [(START + limit, START + timedelta(seconds=61))]

"""Weeks of a whole exchange through the real commands, with faults. A seed fixes all of it."""

import logging
import random
from collections import Counter
from contextlib import closing, contextmanager, nullcontext
from datetime import timedelta
from functools import partial
from itertools import count

from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from app.demo.passing import pass_time
from app.service.outbox.printer import Printer
from app.service.outbox.surveillance import review
from app.service.outbox.worker import Worker, run_deferred_command
from core.base.refusal import Refusal
from core.store.intake import BATCH_LIMIT
from core.store.outbox import Lane
from core.store.writer import Unavailable
from reporting.issuing import draw_up
from tests.simulation import (
    auditor,
    busy_auditor,
    clearing,
    derivatives,
    markets,
    stalls,
    tenders,
    terms_auditor,
)
from tests.simulation.busy import TradingMix
from tests.support.steps import steps_of
from tests.support.world import ALMATY, FIRMS, World, at

MOVES = markets.MOVES | clearing.MOVES | derivatives.MOVES
"""What somebody may do in a turn, with how often."""
TURNS_IN_A_DAY = 60
FIRST_SEED_WITH_TENDERS = 5
FAULT_CHANCE = 0.03
STEP_SIZES = (3, 10, 30)
"""So that even a small exchange does its long work in steps."""


class SimulationFailed(AssertionError):
    pass


class _BlankPaper:
    """In place of printing and signing, which would take nearly all of the time."""

    def call(self, read, database, actor, now, _make_document, job, head, *_keys):
        return read(database, actor, now, draw_up, job, head) and b"%PDF-"


class _Errors(logging.Handler):
    """A deadline or a job that fails is only logged."""

    def __init__(self):
        super().__init__(logging.ERROR)
        self.seen = []

    def emit(self, record):
        if "was not stored" not in record.getMessage():
            self.seen.append(self.format(record))


class Simulation:
    def __init__(self, world, seed, orders_in_a_turn):
        self.world, self.dice, self.orders_in_a_turn = world, random.Random(seed), orders_in_a_turn
        self.firms, self.answered, self.taken, self.faults = list(FIRMS), [], Counter(), Counter()
        self.others, self._keys, self.stalled = [], count(), []
        self.longest_seconds, self.has_tenders = Counter(), seed >= FIRST_SEED_WITH_TENDERS
        self.mix = None

    @property
    def today(self):
        return self.world.clock.now().astimezone(ALMATY).date()

    def pick(self, query, **values):
        """One of the newest rows, or None."""
        rows = self.world.sql(f"{query} ORDER BY 1 DESC LIMIT 12", **values)
        return self.dice.choice(rows) if rows else None

    def firm_of(self, account_id):
        [(code,)] = self.world.sql("SELECT code FROM account WHERE id = :id", id=account_id)
        return next(firm for firm in self.firms + self.others if code.partition("-")[0] == firm.member)

    def do(self, who, command):
        """The outcome, or None if it is refused."""
        return self.do_all([(who, command)])[0]

    def do_all(self, commands):
        keyed = [(who, command, str(next(self._keys))) for who, command in commands]
        if self.dice.random() < FAULT_CHANCE:
            self._send_into_a_fault(keyed[:BATCH_LIMIT])
        outcomes = self._send(keyed)
        if self.dice.random() < FAULT_CHANCE:
            self.faults["repeated request"] += 1
            assert self._send(keyed) == outcomes, f"a repeat of {keyed[0]} was answered otherwise"
        for (who, command, key), outcome in zip(keyed, outcomes, strict=True):
            self._note(who, command, key, outcome)
        return [None if isinstance(outcome, str) else outcome for outcome in outcomes]

    def _send(self, keyed):
        """A refusal is given as its code. Any other exception fails the run."""
        answers = [self.world.send(*one) for one in keyed]
        self.world.exchange.writer.wake().result()
        return [
            one.exception().code if isinstance(one.exception(), Refusal) else one.result() for one in answers
        ]

    def stall(self, timed, until):
        """The writer stands still until then, while each command arrives at its time. Returns the keys."""
        keyed = [(who, command, str(next(self._keys))) for _at, who, command in timed]
        self.faults["stall"] += 1
        with self.world.one_batch():
            for (moment, *_rest), one in zip(timed, keyed, strict=True):
                self.world.clock.move_to(moment)
                self.world.send(*one)
            self.world.clock.move_to(until)
        # Sent again under their keys, they give their first answers.
        for (who, command, key), outcome in zip(keyed, self._send(keyed), strict=True):
            self._note(who, command, key, outcome)
        return [(self.world.id_of(who), key) for who, _command, key in keyed]

    def _note(self, who, command, key, outcome):
        self.answered.append((self.world.id_of(who), key))
        self.taken[type(command).__name__] += not isinstance(outcome, str)

    def _send_into_a_fault(self, keyed):
        """The commit fails, or succeeds and is not acknowledged. The process may die of it."""
        fault, commits = self.dice.choice(("failed commit", "lost acknowledgement")), count()

        def strike(connection):
            # The first commit is that of the command which holds the writer still.
            if next(commits) == 1:
                if fault == "lost acknowledgement":
                    connection.connection.dbapi_connection.commit()
                raise OperationalError("COMMIT", None, OSError(fault))

        with self.world.one_batch():
            event.listen(self.world.engine, "commit", strike)
            answers = [self.world.send(*one) for one in keyed]
        assert all(isinstance(one.exception(), Unavailable) for one in answers)
        event.remove(self.world.engine, "commit", strike)
        self.faults[fault] += 1
        if self.dice.random() < 0.4:
            self.faults["crash"] += 1
            down = timedelta(seconds=self.dice.choice((0, 3, 3, 40, 40, 900, 20_000)))
            self.world.restart(down_until=self.world.clock.now() + down)

    def live_a_day(self):
        day = self.today
        is_working = self.world.ask(None, lambda context: context.calendar.is_working(day))
        turns = TURNS_IN_A_DAY if is_working else 3
        if self.mix:
            self.mix.begin_a_day()
        for minute in sorted(self.dice.randrange(9 * 60 + 30, 17 * 60 + 30) for _ in range(turns)):
            self._pass_time(at(f"{day} 00:00") + timedelta(minutes=minute))
            self.longest_seconds |= Counter(self.world.exchange.writer.longest_seconds)
            if self.dice.random() < FAULT_CHANCE:
                self.faults["clock set back"] += 1
                self.world.clock.move_to(self.world.clock.now() - timedelta(minutes=30))
            markets.trade_in_the_books(self, 10 if self.mix else self.orders_in_a_turn)
            for move in self.dice.choices(list(MOVES), list(MOVES.values()), k=4):
                move(self)
            if self.has_tenders:
                tenders.take_a_turn(self)
            if self.mix:
                self.mix.take_a_turn()
        self._pass_time(at(f"{day + timedelta(days=1)} 00:00"))
        self._work_through_the_outbox()

    def _pass_time(self, until):
        """Mostly deadline by deadline, and now and then in one jump."""
        stalls.send_across_a_close(self, until)
        if self.dice.random() < FAULT_CHANCE:
            self.faults["clock jump"] += 1
        else:
            pass_time(self.world.exchange, self.world.clock, until)
        self.world.move_to(max(until, self.world.clock.now()))

    def _work_through_the_outbox(self):
        exchange = self.world.exchange
        lanes = {
            Lane.ERRANDS: partial(run_deferred_command, exchange),
            Lane.DOCUMENTS: Printer(exchange, _BlankPaper()).issue,
            Lane.SURVEILLANCE: partial(review, exchange),
        }
        while sum(Worker(exchange, lane, handle).run_due() for lane, handle in lanes.items()):
            exchange.writer.wake().result()


@contextmanager
def _errors_noted():
    errors, root = _Errors(), logging.getLogger()
    root.addHandler(errors)
    try:
        yield errors.seen
    finally:
        root.removeHandler(errors)


def simulate(folder, seed, days, orders_in_a_turn, is_busy=False):
    """Returns the simulation, once the auditor has passed it."""
    with (
        closing(World(folder)) as world,
        _errors_noted() as errors,
        nullcontext() if is_busy else steps_of(random.Random(seed).choice(STEP_SIZES)),
    ):
        if not folder.database_url:
            # Faults are injected above the disk, so its syncs would only cost time.
            event.listen(
                world.engine, "checkout", lambda connection, *_: connection.execute("PRAGMA synchronous=OFF")
            )
        world.found()
        simulation = Simulation(world, seed, orders_in_a_turn)
        try:
            markets.set_up(simulation)
            clearing.set_up(simulation)
            derivatives.set_up(simulation)
            if simulation.has_tenders:
                tenders.set_up(simulation)
            simulation.mix = TradingMix(simulation) if is_busy else None
            [(first_entry,)] = world.sql("SELECT max(id) FROM journal")
            simulation.answered.clear()
            for day in range(1, days + 1):
                simulation.live_a_day()
                assert errors == [], "something was logged"
                # Each audit reads the whole history, which is too much for every busy week.
                if day == days or (day % 7 == 0 and not is_busy):
                    with world.engine.connect() as connection:
                        found = auditor.faults(connection, simulation.today, first_entry, simulation.answered)
                        found += auditor.unfair_timing(connection, simulation.stalled)
                        found += terms_auditor.faults(connection, ALMATY)
                        found += busy_auditor.faults(connection, simulation.mix.paid_in) if is_busy else []
                    assert not found, found[:5]
            found = [fault for fault in world.exchange.audit() if "the signature of" not in fault]
            assert not found, found[:5]
        except Exception as error:
            again = f"python -m tests.simulation --seed {seed} --days {days} --orders {orders_in_a_turn}"
            again += " --postgres" * bool(folder.database_url) + " --busy" * is_busy
            raise SimulationFailed(
                f"On {simulation.today}: {error!r}\n{errors[:1]}\nRepeat it with: {again}"
            ) from error
        simulation.entries, simulation.last_hash = world.sql("SELECT seq, hash FROM journal_head")[0]
        simulation.endings = {cause for (cause,) in world.sql("SELECT cause FROM derivative_change")}
        simulation.regimes = dict(world.sql("SELECT regime, count(*) FROM deal GROUP BY regime"))
        simulation.debts = {cause for (cause,) in world.sql("SELECT cause FROM debt")}
        return simulation

from decimal import Decimal

import pytest
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from app.service.reactions import REACTIONS
from clearing.credits import CreditAccount, ReverseCredit
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.refusal_register import list_refusals
from core.reference.sequencer import Sequencer
from core.store.batch import CommandFailed
from core.store.command import Command
from core.store.paging import PageQuery
from core.store.writer import EventsMissed, Unavailable
from tests.support.world import ALPHA, BETA, OPERATOR


def credit(amount, reason="A payment"):
    return CreditAccount(ALPHA.account, Decimal(amount), reason)


class CreditAndThen(Command[None]):
    """Changes memory, the buffer and the tables, and emits an event, before it ends as told."""

    roles = (Role.OPERATOR,)

    ending: str

    def run(self, tx) -> None:
        credit(1000).run(tx)
        tx.emit(self.ending)
        if self.ending == "refusal":
            raise conflict("second_thoughts", _("No."))
        if self.ending == "fault":
            raise ZeroDivisionError
        if self.ending == "constraint":
            tx.session.connection().exec_driver_sql("UPDATE users SET login = 'same'")


def test_waiting_commands_share_one_commit_and_a_failing_one_spoils_nothing(world):
    heard, commits, notices = [], [], world.count("notice")
    world.exchange.writer.listeners.append(heard.extend)
    world.id_of(OPERATOR)
    with world.one_batch():
        event.listen(world.engine, "commit", commits.append)
        endings = [CreditAndThen(ending) for ending in ("refusal", "fault", "constraint", "success")]
        first, *rest, last = [world.send(OPERATOR, command) for command in (credit(1), *endings, credit(2))]

    assert [type(answer.exception()) for answer in rest] == [
        Refusal,
        CommandFailed,
        CommandFailed,
        type(None),
    ]
    assert last.result().id == first.result().id + 2
    assert len(commits) == 2, "one for the batch that stood still, one for all that waited"
    assert heard == ["success"]
    assert world.money(ALPHA) == ("1001003.00", "0.00")
    assert world.count("notice") == notices + 3 * 2
    assert world.exchange.audit() == []


def test_after_a_failed_commit_nothing_is_published_and_memory_is_rebuilt(world):
    def fail(_connection):
        raise OperationalError("COMMIT", None, OSError("The disk is full"))

    heard = []
    world.exchange.writer.listeners.append(heard.extend)
    event.listen(world.engine, "commit", fail)
    with pytest.raises(Unavailable):
        world.do(OPERATOR, CreditAndThen("success"), "key")
    event.remove(world.engine, "commit", fail)
    assert (heard, world.money(ALPHA)) == ([EventsMissed()], ("1000000.00", "0.00"))

    world.do(OPERATOR, CreditAndThen("success"), "key")
    assert world.money(ALPHA) == ("1001000.00", "0.00")
    assert world.exchange.audit() == []


def test_a_command_is_never_stored_without_its_journal_entry(world):
    world.do(OPERATOR, credit(1))
    world.sql("ALTER TABLE journal RENAME TO out_of_reach")
    with pytest.raises(Unavailable):
        world.do(OPERATOR, credit(10))
    world.sql("ALTER TABLE out_of_reach RENAME TO journal")
    assert world.money(ALPHA) == ("1000001.00", "0.00")
    assert world.exchange.audit() == []


def test_a_listener_sees_only_what_is_committed_and_cannot_fail_a_command(one_world):
    world, seen = one_world, []
    world.exchange.writer.listeners += [
        lambda _events: 1 / 0,
        lambda _events: seen.append(world.money(ALPHA)),
    ]
    world.do(OPERATOR, CreditAndThen("success"))
    assert seen == [("1001000.00", "0.00")]


def test_a_full_queue_and_a_stopped_writer_refuse_but_finish_what_they_took(one_world):
    world = one_world
    world.exchange.writer.stop()
    world.exchange.writer = Sequencer(world.engine, world.clock, REACTIONS, queue_limit=2)
    world.exchange.writer.start()
    with world.one_batch():
        taken = [world.send(OPERATOR, credit(1)) for _ in range(2)]
        with pytest.raises(Unavailable, match="too many"):
            world.send(OPERATOR, credit(1))
        assert not taken[0].cancel()
    world.exchange.writer.stop()

    assert all(answer.done() for answer in taken)
    assert world.money(ALPHA) == ("1000002.00", "0.00")
    with pytest.raises(Unavailable, match="stopping"):
        world.send(OPERATOR, credit(1))


@pytest.mark.rule("CLR-1")
def test_a_writer_cannot_commit_on_what_another_has_changed(sqlite_world):
    world = sqlite_world
    world.do(OPERATOR, credit(1))
    second = Sequencer(world.engine, world.clock, REACTIONS)
    second.start()
    second.submit(credit(10), world.id_of(OPERATOR)).result()
    second.stop()

    with pytest.raises(Unavailable):
        world.do(OPERATOR, credit(100))
    assert world.money(ALPHA) == ("1000011.00", "0.00")
    world.do(OPERATOR, credit(1000))
    assert world.money(ALPHA) == ("1001011.00", "0.00")
    assert world.exchange.audit() == []


@pytest.mark.rule("GEN-4")
def test_text_that_no_database_can_store_is_refused_and_its_batch_goes_on(world):
    world.do(OPERATOR, credit(1), "used")
    with world.one_batch():
        answers = [
            world.send(OPERATOR, credit(1, "\ud800"), "new"),
            world.send(OPERATOR, credit(1, "\ud800"), "used"),
            world.send(OPERATOR, credit(1, "a\x00")),
            world.send(OPERATOR, credit(1, "a" * 200_000)),
            world.send(OPERATOR, CreditAccount("\x00\udfff", Decimal(1), "A payment")),
        ]
        good = world.send(OPERATOR, credit(1))

    assert good.exception() is None
    codes = ["unprintable", "idempotency_key_reused", "unprintable", "too_long", "not_found"]
    assert [answer.exception().code for answer in answers] == codes
    assert world.exchange.audit() == []


@pytest.mark.rule("GEN-4", "GEN-7")
def test_a_refusal_goes_into_a_register_that_its_member_reads(world):
    world.refused(ALPHA.trader, credit(1))
    world.refused(ALPHA.client, ReverseCredit(1, "Mine"))

    def commands(who):
        return [entry.command for entry in world.ask(who, list_refusals, PageQuery()).items]

    assert commands(ALPHA.admin) == commands(OPERATOR) == ["ReverseCredit", "CreditAccount"]
    assert commands(ALPHA.client) == ["ReverseCredit"]
    assert commands(BETA.admin) == []
    [entry] = world.ask(ALPHA.trader, list_refusals, PageQuery("trader")).items
    assert (entry.code, str(entry.text)) == ("forbidden", "Your role does not allow this.")
    assert world.denied(None, list_refusals, PageQuery()).code == "forbidden"


def test_on_postgres_a_second_writer_does_not_start(postgres_world):
    second = Sequencer(postgres_world.engine, postgres_world.clock, REACTIONS)
    with pytest.raises(Unavailable):
        second.start()
    second.stop()

from decimal import Decimal

import pytest

from auctions.procurement.applications import Apply
from clearing.credits import CreditAccount, ReverseCredit
from core.reference.members.credentials import ChangePassword
from core.store.command import Secret
from core.store.files import Upload
from tests.support.procurement import announced
from tests.support.world import ALPHA, CLEARING, OPERATOR

pytestmark = pytest.mark.rule("GEN-9")

CREDIT = CreditAccount(ALPHA.account, Decimal(5), "A payment")


def test_a_repeated_command_returns_its_first_outcome_also_after_a_restart(world):
    with world.one_batch():
        first, twin = (world.send(OPERATOR, CREDIT, "key") for _ in range(2))
    assert first.result() == twin.result() == world.do(OPERATOR, CREDIT, "key")
    world.restart()
    assert world.do(OPERATOR, CREDIT, "key") == first.result()
    assert world.money(ALPHA) == ("1000005.00", "0.00")


def test_a_refusal_is_repeated_even_when_the_command_would_now_succeed(world):
    reversal = ReverseCredit(world.count("transfer") + 1, "A mistake")
    first = world.refused(OPERATOR, reversal, "key")
    world.do(OPERATOR, CREDIT)
    world.restart()

    assert vars(world.refused(OPERATOR, reversal, "key")) == vars(first)
    assert world.count("refusal") == 1
    world.do(OPERATOR, reversal, "another key")
    assert world.money(ALPHA) == ("1000000.00", "0.00")


def test_a_key_belongs_to_one_user_and_one_content(world):
    first = world.do(OPERATOR, CREDIT, "key")
    for other in (CreditAccount(ALPHA.account, Decimal(6), "A payment"), ReverseCredit(first.id, "Oops")):
        refusal = world.refused(OPERATOR, other, "key")
        assert (refusal.code, refusal.rule) == ("idempotency_key_reused", "GEN-9")
    assert world.do(OPERATOR, CREDIT, "key") == first
    assert world.do(CLEARING, CREDIT, "key") != first


def test_secrets_and_files_are_part_of_the_content(one_world):
    world = one_world
    auction = announced(world)
    for make in (
        lambda content: ChangePassword(Secret(content)),
        lambda content: Apply(auction, papers=[Upload("paper.txt", content.encode())]),
    ):
        key = type(make("one")).__name__
        assert world.do(ALPHA.client, make("one"), key) == world.do(ALPHA.client, make("one"), key)
        assert world.refused(ALPHA.client, make("two"), key).code == "idempotency_key_reused"


@pytest.mark.rule("GEN-9")
@pytest.mark.parametrize("amount", [1, -1], ids=["accepted", "refused"])
def test_a_stored_outcome_that_no_longer_reads_is_not_done_again_and_spoils_no_other_command(world, amount):
    first, other = (CreditAccount(ALPHA.account, Decimal(one), "A payment") for one in (amount, 10))
    world.send(OPERATOR, first, "old").exception()
    world.sql("UPDATE journal SET outcome = '[]' WHERE id = (SELECT max(seq) FROM idempotency_key)")
    before = Decimal(world.money(ALPHA)[0])
    with world.one_batch():
        repeated, innocent = world.send(OPERATOR, first, "old"), world.send(OPERATOR, other, "new")
    assert (repeated.exception().code, innocent.exception()) == ("outcome_unreadable", None)
    assert Decimal(world.money(ALPHA)[0]) == before + 10

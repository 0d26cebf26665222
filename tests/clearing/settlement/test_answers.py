import pytest

from app.cli.failure import BadInput
from app.cli.serving import record_link
from clearing.settlement import queries
from clearing.settlement.answers import (
    CancelInstruction,
    EnterAnswer,
    ResendInstruction,
    ReviewAnswer,
    Said,
    TakeAnswer,
)
from clearing.settlement.balances import read_balances
from clearing.settlement.comparison import CompareBalances
from clearing.settlement.instructions import is_linked
from core.store.paging import PageQuery
from tests.support.depository import linked_deal
from tests.support.receipts import custody_faults, holdings
from tests.support.world import ALPHA, CLEARING, refusal_of

pytestmark = pytest.mark.rule("CLR-11")


def test_each_attempt_is_answered_once_and_what_conflicts_is_kept(world):
    buyer = linked_deal(world, 1000)

    def hear(*said):
        return world.do(None, TakeAnswer(Said(*said))).verdict

    assert world.refused(CLEARING, CancelInstruction(1, "Too slow")).code == "not_rejected"
    heard = [hear(1, 1, False), hear(1, 1, False), hear(1, 1, True), hear(1, 1, True), hear(1, 2, True)]
    assert heard == ["applied", "repeated", "contradictory", "contradictory", "unknown"]
    kept = world.ask(
        CLEARING, lambda context: queries.list_answers(context, PageQuery(), to_review=True)
    ).items
    assert len(kept) == 2
    for answer in kept:
        assert world.refused(CLEARING, ResendInstruction(1)).code == "answer_in_doubt"
        world.do(CLEARING, ReviewAnswer(answer.id, "Sent by mistake"))
    world.do(CLEARING, ResendInstruction(1))
    assert [hear(1, 1, True), hear(1, 1, False), hear(9, 1, True)] == ["stale", "repeated", "unknown"]
    assert (world.money(buyer), custody_faults(world)) == (("1000000.00", "1000.00"), [])
    with pytest.raises(BadInput, match=r"unsettled: 1\. Set BIRZHA_SETTLEMENT_URL"):
        record_link(world.exchange, None)

    before = world.clock.now()
    world.wait(minutes=1)
    assert world.refused(CLEARING, EnterAnswer(Said(1, 2, True), " ")).field == "grounds"
    world.do(CLEARING, EnterAnswer(Said(1, 2, True), "Letter 7"))
    assert [hear(1, 2, True), hear(1, 2, False)] == ["repeated", "contradictory"]
    assert (world.money(buyer), holdings(world, buyer)) == (("999000.00", "0.00"), [(10, 10)])
    assert custody_faults(world) == []
    record_link(world.exchange, None)
    assert not world.ask(CLEARING, is_linked)

    theirs = read_balances("Счёт;Актив;Остаток\nalpha-0001;receipt:1;10,0\n".encode())
    assert world.do(CLEARING, CompareBalances(theirs, before)).differences == 0
    found = world.ask(
        CLEARING, queries.list_differences, world.do(CLEARING, CompareBalances(theirs)).id, PageQuery()
    )
    assert [(one.account, one.ours, one.theirs) for one in found.items] == [
        (ALPHA.account, 0, 10),
        (buyer.account, 10, 0),
    ]

    world.sql("UPDATE settlement_instruction SET state = 'cancelled'")
    assert custody_faults(world) == [
        "settlement: instruction 1 is cancelled, which its answers do not bear out"
    ]


def test_a_cancelled_instruction_moves_nothing(one_world):
    world = one_world
    buyer = linked_deal(world, 1000)
    world.do(None, TakeAnswer(Said(1, 1, False)))
    world.do(CLEARING, CancelInstruction(1, "No such account"))
    assert world.do(None, TakeAnswer(Said(1, 1, True))).verdict == "contradictory"
    assert (world.money(buyer), holdings(world, ALPHA)) == (("1000000.00", "0.00"), [(10, 10)])
    assert world.denied(ALPHA.trader, queries.show_instruction, 1).code == "forbidden"
    assert world.exchange.audit() == custody_faults(world) == []


def test_a_table_of_balances_names_the_line_at_fault():
    head = b"account,asset,amount\nA-1,kzt,1.50\n"
    assert read_balances(head).units == {("A-1", "KZT"): 150}
    for row, code in (
        (b"a-1,KZT,2", "balance_twice"),
        ("Альфа,KZT,2".encode(), "bad_account"),
        (b"B,wheat,2", "bad_asset"),
        (b"B,KZT,0.0001", "too_many_decimals"),
    ):
        refusal = refusal_of(read_balances, head + row)
        assert (refusal.code, refusal.line) == (code, 3)

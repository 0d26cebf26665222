from datetime import date

import pytest

from core.base.access import Role
from core.reference.journal_queries import search_journal, show_entry
from core.store.paging import PageQuery
from tests.support.trading import open_book, order, refused_order
from tests.support.world import ALPHA, BETA, CLEARING, OPERATOR


@pytest.mark.rule("GEN-7")
def test_the_operator_and_the_regulator_search_the_journal(world):
    world.add_user("regulator", Role.REGULATOR)
    open_book(world)
    order(world, ALPHA, "sell", 1, "101")
    refused_order(world, BETA, "sell", 1, "999")

    def senders(words, *more):
        return [one.user for one in world.ask("regulator", search_journal, PageQuery(words), *more).items]

    assert senders("placeorder wheat") == [BETA.trader, ALPHA.trader]
    assert senders("", date(2026, 3, 16), True) == senders("beta.trader PlaceOrder") == [BETA.trader]
    assert senders("", date(2026, 3, 17)) == senders("%") == []
    assert world.ask(OPERATOR, show_entry, 1).command == "FoundExchange"
    assert [world.denied(who, show_entry, 1).code for who in (CLEARING, ALPHA.admin, None)] == [
        "forbidden"
    ] * 3

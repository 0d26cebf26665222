from decimal import Decimal

import pytest

from clearing.credits import CreditAccount
from core.reference.members.notices import ReadNotices, count_unread, list_notices
from core.store.paging import PageQuery
from tests.support.world import ALPHA, BETA, OPERATOR

CREDIT = CreditAccount(ALPHA.account, Decimal(5), "A payment")


@pytest.mark.rule("GEN-7")
def test_reading_marks_only_the_readers_own_notices_up_to_the_one_it_saw(world):
    seen = world.ask(ALPHA.client, list_notices, PageQuery()).items[0].id
    world.do(OPERATOR, CREDIT)
    world.do(ALPHA.client, ReadNotices(seen))

    unread = [world.ask(who, count_unread) for who in (ALPHA.client, ALPHA.trader, BETA.client, OPERATOR)]
    assert unread == [1, 2, 1, 0]
    assert world.notices(ALPHA.client)[0] == "The account was credited with 5.00."
    assert world.denied(None, list_notices, PageQuery()).code == "forbidden"


def test_a_new_row_does_not_shift_the_next_page(world):
    for _ in range(3):
        world.do(OPERATOR, CREDIT)
    everything = world.ask(ALPHA.client, list_notices, PageQuery()).items
    first = world.ask(ALPHA.client, list_notices, PageQuery(limit=2))
    world.do(OPERATOR, CREDIT)
    second = world.ask(ALPHA.client, list_notices, PageQuery(before=first.next, limit=2))

    assert first.items + second.items == everything
    assert second.next is None
    for browse in (PageQuery(limit=0), PageQuery(limit=501), PageQuery(before=2**63)):
        assert world.denied(ALPHA.client, list_notices, browse).code == "out_of_range"

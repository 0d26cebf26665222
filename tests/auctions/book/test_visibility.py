import msgspec
import pytest

from auctions.book.history import session_register
from auctions.book.market_data import list_days, list_instruments, list_tape
from auctions.book.memory_queries import show_depth
from auctions.book.queries import list_orders, show_order
from auctions.book.watching import take_snapshot
from clearing.deals import list_deals
from core.store.paging import PageQuery
from tests.support.trading import CLOSING, WHEAT, open_book, order, second_client
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR

pytestmark = pytest.mark.rule("GEN-7")


@pytest.mark.rule("BOOK-2")
def test_nothing_that_a_member_is_shown_names_the_other_side(market):
    order(market, ALPHA, "sell", 5, 100), order(market, GAMMA, "buy", 1, kind="stop", stop="107.77")
    bought, reader = order(market, BUYER, "buy", 2, 100), market.id_of(BUYER.trader)
    snapshot = market.exchange.execute(lambda tx: take_snapshot(tx, [WHEAT]), reader)
    assert (snapshot.books[0].depth.asks, snapshot.books[0].deals[0].quantity) == ([(100, 3)], 2)
    day_id = market.ask(None, list_days, WHEAT, PageQuery()).items[0].id
    assert market.denied(BUYER.trader, session_register, day_id).code == "session_open"

    shown = [bought, snapshot, market.exchange.execute(lambda tx: show_depth(tx, WHEAT, 10), reader)]
    # After the close, a deal in goods names its other side.
    shown.append(market.ask(BUYER.trader, list_deals, PageQuery()))
    market.move_to(CLOSING)
    shown += [market.ask(BUYER.trader, query, PageQuery()) for query in (list_orders, list_instruments)]
    shown += [market.ask(BUYER.trader, query, WHEAT, PageQuery()) for query in (list_tape, list_days)]
    shown += [market.ask(BUYER.trader, session_register, day_id), market.notices(BUYER.trader)]
    text = msgspec.json.encode(shown).decode().lower()
    assert [word for word in ("alpha", "gamma", "107.77", "buy-0001") if word in text] == ["buy-0001"]
    for query, arguments in ((list_tape, (WHEAT, PageQuery())), (session_register, (day_id,))):
        assert market.denied(None, query, *arguments).code == "forbidden"


def test_a_member_sees_its_own_orders_and_a_client_only_its_accounts(world):
    def seen(who, search="", **narrowing):
        page = world.ask(who, lambda context: list_orders(context, PageQuery(search), **narrowing))
        return [one.id for one in page.items]

    open_book(world), open_book(world, "SUGAR")
    other = second_client(world, ALPHA)
    own, sibling = order(world, ALPHA, "sell", 1, 100).id, order(world, other, "sell", 1, 101).id
    foreign = order(world, BETA, "buy", 1, 100).id
    sugar = order(world, ALPHA, "buy", 1, 99, instrument="SUGAR").id

    assert seen(OPERATOR) == [sugar, foreign, sibling, own]
    assert seen(ALPHA.trader) == seen(ALPHA.admin) == [sugar, sibling, own]
    assert seen(ALPHA.client) == [sugar, own]
    assert seen(ALPHA.trader, only_open=True, instrument="wheat") == seen(ALPHA.trader, "-0002") == [sibling]
    assert seen(ALPHA.trader, "beta") == []
    for who, hidden in ((ALPHA.trader, foreign), (ALPHA.client, sibling), (None, own)):
        assert world.denied(who, show_order, hidden).code == "not_found"
    assert world.denied(None, list_orders, PageQuery()).code == "forbidden"
    for who, expected in ((ALPHA.trader, [sugar, sibling]), (ALPHA.client, [sugar]), (OPERATOR, [])):
        snapshot = world.exchange.execute(lambda tx: take_snapshot(tx, []), world.id_of(who))
        assert [one.id for one in snapshot.orders] == expected

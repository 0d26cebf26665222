"""The operator's work in the book: members' instructions, and the schedule of state purchases."""

from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from auctions.book.instructions import EnterOrderFor, RemoveMembersOrders, list_instructions, possible_askers
from auctions.book.state_purchases import (
    CancelStatePurchase,
    ScheduleStatePurchase,
    earliest_purchase_day,
    list_state_purchases,
)
from core.base.access import Mode, Role
from core.reference.instruments.listing import ListInstrument
from core.reference.members.users import RevokeUser
from core.store.paging import PageQuery
from tests.support.trading import WHEAT, commodity, current, depth, order, ticket
from tests.support.world import ALPHA, BETA, OPERATOR, REGISTRAR, at


@pytest.mark.rule("BOOK-12", "GEN-7")
def test_the_record_of_an_instruction_names_both_people(market):
    trader, admin = market.id_of(ALPHA.trader), market.id_of(ALPHA.admin)
    entered = market.do(OPERATOR, EnterOrderFor(trader, "By phone: sell 5", ticket(ALPHA, "sell", 5, 101)))
    order(market, ALPHA, "buy", 1, kind="stop", stop=105), order(market, BETA, "sell", 1, 102)
    assert depth(market) == ([], ["5 @ 101.00", "1 @ 102.00"])

    assert market.do(OPERATOR, RemoveMembersOrders(admin, "Our line is down")).cancelled == 2
    assert (current(market, entered).ending, market.money(ALPHA)[1]) == ("removed", "0.00")
    assert depth(market) == ([], ["1 @ 102.00"])
    operator = market.user(OPERATOR).name
    assert [
        (one.asked_by, one.operator, one.text, one.order_id, one.removed)
        for one in market.ask(ALPHA.trader, list_instructions, PageQuery()).items
    ] == [
        ("User alpha.admin", operator, "Our line is down", None, 2),
        ("User alpha.trader", operator, "By phone: sell 5", entered.id, None),
    ]
    assert "removed all orders: 2" in market.notices(ALPHA.trader)[0]
    assert market.ask(BETA.trader, list_instructions, PageQuery()).items == []
    assert market.denied(ALPHA.client, list_instructions, PageQuery()).code == "forbidden"
    assert market.exchange.audit() == []


@pytest.mark.rule("BOOK-12", "MEM-3")
def test_an_instruction_needs_authority_and_passes_the_usual_checks(market):
    viewer = market.add_user("alpha.viewer", Role.TRADER, member="ALPHA", mode=Mode.VIEW)
    market.do(OPERATOR, RevokeUser(market.id_of(BETA.trader)))
    sale, trader = ticket(ALPHA, "sell", 5, 101), market.id_of(ALPHA.trader)
    barred = [viewer, *map(market.id_of, (BETA.trader, ALPHA.client, REGISTRAR))]
    for asker in barred:
        assert market.refused(OPERATOR, RemoveMembersOrders(asker, "All")).code == "no_authority"
    assert not {asker.id for asker in market.ask(OPERATOR, possible_askers)} & set(barred)

    for who, command, code in (
        (OPERATOR, EnterOrderFor(market.id_of(ALPHA.admin), "Sell", sale), "no_authority"),
        (OPERATOR, EnterOrderFor(trader, " ", sale), "required"),
        (OPERATOR, EnterOrderFor(trader, "Sell", ticket(BETA, "sell", 5, 101)), "not_found"),
        (OPERATOR, EnterOrderFor(trader, "Sell", ticket(ALPHA, "sell", 10**7, 101)), "insufficient_funds"),
        (REGISTRAR, EnterOrderFor(trader, "Sell", sale), "forbidden"),
        (ALPHA.trader, RemoveMembersOrders(trader, "All"), "forbidden"),
    ):
        assert market.refused(who, command).code == code
    assert market.count("book_instruction") == market.count("book_order") == 0


@pytest.mark.rule("BOOK-13")
def test_a_state_purchase_is_public_ten_calendar_days_ahead(market):
    market.do(OPERATOR, ListInstrument("PUMPS", replace(commodity("Pumps"), book=None)))
    purchase = ScheduleStatePurchase(WHEAT, date(2026, 3, 26), "Grain Reserve", Decimal(500))
    for changes, code in (
        ({"day": date(2026, 3, 25)}, "date_too_early"),
        ({"day": date(2026, 3, 28)}, "not_a_working_day"),
        ({"instrument": "PUMPS"}, "not_in_book"),
        ({"quantity": Decimal("0.5")}, "off_lot"),
        ({"customer": ""}, "required"),
    ):
        assert market.refused(OPERATOR, replace(purchase, **changes)).code == code
    assert market.refused(ALPHA.trader, purchase).code == "forbidden"

    cancelled, kept = market.do(OPERATOR, purchase).id, market.do(OPERATOR, purchase).id
    market.do(OPERATOR, CancelStatePurchase(cancelled, "No budget"))
    assert market.refused(OPERATOR, CancelStatePurchase(cancelled, "Again")).code == "purchase_over"
    shown = market.ask(None, list_state_purchases, PageQuery("grain")).items
    assert [(one.pending, one.cancelled_because) for one in shown] == [(True, None), (False, "No budget")]

    last_minute = market.do(OPERATOR, purchase).id
    market.move_to(at("2026-03-18 09:00"))
    assert market.ask(OPERATOR, earliest_purchase_day) == date(2026, 3, 30), "the tenth day is a Saturday"
    market.move_to(at("2026-03-26 23:59"))
    market.do(OPERATOR, CancelStatePurchase(last_minute, "Bought elsewhere"))
    market.move_to(at("2026-03-27 00:00"))
    assert market.refused(OPERATOR, CancelStatePurchase(kept, "Late")).code == "purchase_over"

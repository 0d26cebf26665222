from decimal import Decimal

import pytest

from auctions.book.register import COLUMNS, Deal, recompute
from core.base.refusal import Refusal

HEADER = ",".join(COLUMNS)


def replayed(*rows):
    """The deals as text, and each refusal's line, column and code."""
    outcome = recompute("\n".join([HEADER, *rows]).encode())
    deals = [f"{deal.buy} {deal.sell} {deal.quantity} @ {deal.price}" for deal in outcome.deals]
    return deals, [(refusal.line, refusal.field, refusal.code) for refusal in outcome.refused]


def test_the_columns_are_those_of_the_sites_export():
    assert HEADER == "order,action,side,type,price,quantity,account,stop_price,low,high"


@pytest.mark.rule("BOOK-1")
def test_a_deal_names_the_buyer_and_the_seller_whichever_came_first():
    assert replayed(
        "a,new,sell,limit,101,5",
        "b,new,sell,limit,100,5",
        "c,new,sell,limit,100,5",
        "d,new,buy,limit,101,12",
        "e,new,buy,limit,99.1234,0.5",
        "007,new,sell,market,,0.001",
    ) == (["d b 5 @ 100.00", "d c 5 @ 100.00", "d a 2 @ 101.00", "e 007 0.001 @ 99.1234"], [])


def test_words_are_read_in_any_case_and_an_empty_type_is_a_limit():
    assert replayed(
        "a,NEW,Sell,,100,5", "b,New,BUY,Stop-Limit,100,2,,100", "c,new,buy,Market IOC,,1", "a,CANCEL"
    ) == (["c a 1 @ 100.00", "b a 2 @ 100.00"], [])


def test_a_file_with_semicolons_and_decimal_commas_needs_only_the_six_columns():
    data = "Order;Action;Side;Type;Price;Quantity\r\nА;new;sell;;1 200,5;1,125\r\nБ;new;buy;fok;1 300;1,125"
    assert recompute(data.encode("utf-16")).deals == [Deal("Б", "А", Decimal("1200.5"), Decimal("1.125"))]


@pytest.mark.rule("BOOK-7")
@pytest.mark.parametrize(
    ("seller", "buyer", "deals"), [("P", "P", 0), ("P", "Q", 1), ("", "", 1), ("", "a", 1), ("", "2", 1)]
)
def test_only_equal_accounts_are_kept_apart(seller, buyer, deals):
    rows = f"a,new,sell,limit,100,5,{seller}", f"b,new,buy,limit,100,5,{buyer}"
    assert replayed(*rows) == (["b a 5 @ 100.00"] * deals, [])


@pytest.mark.rule("BOOK-6")
@pytest.mark.parametrize(
    ("by", "deals"),
    [("4", ["c a 1 @ 100.00", "c b 1 @ 100.00"]), ("5", ["c b 2 @ 100.00"]), ("6", ["c b 2 @ 100.00"])],
)
def test_reducing_keeps_the_place_and_by_all_that_is_left_cancels(by, deals):
    rows = "a,new,sell,,100,5", "b,new,sell,,100,5", f"a,reduce,,,,{by}", "c,new,buy,,100,2"
    assert replayed(*rows) == (deals, [])


@pytest.mark.rule("BOOK-5", "BOOK-11")
def test_a_halt_refuses_new_orders_until_new_limits_end_it():
    assert replayed(
        ",limits,,,,,,,98,102",
        "a,new,sell,limit,102,1",
        "b,new,sell,limit,103,5",
        "c,new,sell,limit,104,5",
        "d,new,buy,stop,,2,,102",
        "e,new,buy,limit,103,2",
        "f,new,buy,limit,104,1",
        "b,cancel",
        ",limits,,,,,,,96,104",
        "f,new,buy,limit,104,1",
    ) == (["e a 1 @ 102.00", "d c 2 @ 104.00", "f c 1 @ 104.00"], [(8, None, "halted")])


@pytest.mark.rule("BOOK-4", "BOOK-6", "GEN-1")
@pytest.mark.parametrize(
    ("row", "column", "code"),
    [
        ("x,cancel", "order", "unknown_order"),
        ("x,reduce,,,,1", "order", "unknown_order"),
        ("ended,cancel", "order", "order_ended"),
        ("ended,reduce,,,,1", "order", "order_ended"),
        ("a,reduce,,,,0", "quantity", "not_positive"),
        ("a,reduce", "quantity", "empty_cell"),
        ("a,new,buy,limit,100,1", "order", "repeated_order"),
        ("ended,new,buy,limit,100,1", "order", "repeated_order"),
        ("x,new,sell,market,,1", None, "no_counterpart"),
        ("x,new,buy,limit,,1", "price", "empty_cell"),
        ("x,new,buy,limit,0,1", "price", "not_positive"),
        ("x,new,buy,limit,100.00001,1", "price", "too_many_decimals"),
        ("x,new,buy,limit,100,-1", "quantity", "not_positive"),
        ("x,new,buy,limit,100,1.0001", "quantity", "too_many_decimals"),
        ("x,new,buy,limit,100,100000000000000", "quantity", "too_large"),
        ("x,new,buy,market,100,1", "price", "not_for_this_type"),
        ("x,new,buy,limit,100,1,,100", "stop_price", "not_for_this_type"),
        ("x,new,buy,stop,,1", "stop_price", "empty_cell"),
        (",limits,,,,,,,90", "high", "empty_cell"),
        (",limits,,,,,,,99,90", "low", "limits_reversed"),
    ],
)
def test_a_refused_row_changes_nothing_and_the_run_goes_on(row, column, code):
    rows = "a,new,sell,limit,100,5", "ended,new,buy,ioc,99,1", row, "x,new,buy,limit,100,9"
    assert replayed(*rows) == (["x a 5 @ 100.00"], [(4, column, code)])


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("a,amend,buy,limit,100,1", "action"),
        ("a,,buy,limit,100,1", "action"),
        ("a,new,long,limit,100,1", "side"),
        ("a,new,buy,iceberg,100,1", "type"),
        ("a,new,buy,limit,dear,1", "price"),
        (",new,buy,limit,100,1", "order"),
        (",cancel", "order"),
    ],
)
def test_a_row_that_cannot_be_read_ends_the_run(row, column):
    with pytest.raises(Refusal) as caught:
        replayed(row)
    assert (caught.value.line, caught.value.field) == (2, column)

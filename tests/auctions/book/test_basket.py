import pickle
from decimal import Decimal

import pytest

from auctions.book.basket import COLUMNS, read_basket
from core.base.sheets.writing import write_xlsx
from tests.support.trading import ticket
from tests.support.world import ALPHA, BETA, refusal_of

ORDERS = [
    ticket(ALPHA, "buy", 1500, "100.5"),
    ticket(BETA, "sell", "2.5", kind="market"),
    ticket(ALPHA, "sell", 3, "98.25", "stop_limit", stop=99),
]
ENGLISH = """Client account,Symbol,Buy/Sell,Order type,Limit price,Qty,Stop,Note
,WHEAT,B,,100.50,"1,500.0",,first

BETA-0001,WHEAT,SELL,Market,,2.5,,
,WHEAT,s,Stop-Limit,98.25,3,99,
"""
RUSSIAN = """Заявки на понедельник
Счёт;Инструмент;Направление;Тип заявки;Цена, ₸;Кол-во;Стоп-цена
;WHEAT;Покупка;Лимитная;100,50;1 500;
BETA-0001;WHEAT;продажа;рыночная;;2,5;
;WHEAT;продать;стоп-лимит;98,25;3;99
"""
KAZAKH = """Шот\tҚұрал\tБағыты\tТүрі\tБағасы\tСаны\tСтоп-баға
\tWHEAT\tСатып алу\tлимиттік\t100,5\t1500\t
BETA-0001\tWHEAT\tсату\tнарықтық\t\t2,5\t
\tWHEAT\tсату\tstop limit\t98,25\t3\t99
"""


def read(data, **options):
    return [found for _line, found in read_basket(data, ALPHA.account, **options).lines]


def test_a_basket_is_read_in_three_languages_and_from_a_workbook():
    workbook = write_xlsx(COLUMNS, [[getattr(one, column) for column in COLUMNS] for one in ORDERS])
    legacy = RUSSIAN.replace(", ₸", "").encode("cp1251")
    for data in (ENGLISH.encode(), RUSSIAN.encode("utf-8-sig"), legacy, KAZAKH.encode("utf-16"), workbook):
        assert read(data) == ORDERS
    assert [line for line, _found in read_basket(ENGLISH.encode(), ALPHA.account).lines] == [2, 4, 5]


def test_a_bad_line_is_named_and_spoils_no_other():
    data = b"""account,instrument,side,type,price,quantity
ALPHA-0001,WHEAT,hold,,100,1
ALPHA-0001,WHEAT,buy,iceberg,100,1
ALPHA-0001,WHEAT,buy,,cheap,1
ALPHA-0001,WHEAT,buy,,100,
,WHEAT,buy,,100,1
ALPHA-0001,WHEAT,buy,,100,1
"""
    # As it comes back from the process that reads it.
    *bad, good = pickle.loads(pickle.dumps(read_basket(data))).lines
    assert good == (7, ticket(ALPHA, "buy", 1, 100))
    assert [(line, refusal.code) for line, refusal in bad] == [
        (2, "unknown_word"),
        (3, "unknown_word"),
        (4, "not_a_number"),
        (5, "empty_cell"),
        (6, "empty_cell"),
    ]
    assert "“hold” is not one of: buy, sell" in str(bad[0][1])


@pytest.mark.rule("GEN-1")
def test_an_ambiguous_number_is_not_guessed():
    data = b'instrument,side,price,quantity\nWHEAT,buy,100,"1,500"\n'
    assert read(data)[0].code == "ambiguous_number"
    assert [read(data, decimal_mark=mark)[0].quantity for mark in ".,"] == [1500, Decimal("1.5")]


def test_a_file_that_is_no_basket_or_too_long_is_refused_whole():
    header, line = b"instrument,side,price,quantity\n", b"WHEAT,buy,100,1\n"
    assert len(read(header + line * 1000)) == 1000
    assert [
        refusal_of(read, data).code
        for data in (b"", header, b"instrument,price\nWHEAT,1\n", header + line * 1001)
    ] == ["empty_file", "empty_basket", "missing_column", "too_many_orders"]

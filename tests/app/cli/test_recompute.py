import csv
import json

import pytest

from app.cli import main

HEADER = "auction;start_price;bidder;time;price\n"
BOOK_HEADER = "order;action;side;type;price;quantity\n"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "bids.csv"


@pytest.fixture
def recompute(capsys):
    def run(path, *options, kind="auction"):
        status = main(["recompute", kind, str(path), *options])
        output = capsys.readouterr()
        return status, [json.loads(line) for line in output.out.splitlines()], output.err

    return run


@pytest.mark.rule("PRO-9", "PRO-11", "PRO-12")
def test_results_go_to_standard_output_and_refused_bids_to_standard_error(recompute, file):
    file.write_text(HEADER + "A;100;a;10:00;90\nA;100;b;10:01;100\nA;100;c;10:02;80,5\nB;7;;;\n")
    status, lines, errors = recompute(file)
    assert status == 0
    assert lines == [
        {"auction": "A", "status": "won", "winner": "c", "price": "80.50"},
        {"auction": "B", "status": "failed", "winner": None, "price": None},
    ]
    assert errors == (
        f"{file}: At line 3, column “price”: The bid of 100 by b does not count."
        " A bid must be below the start price of 100.00. (Rule PRO-9)\n"
    )


@pytest.mark.rule("PRO-15")
def test_the_ascending_flag_may_not_contradict_the_file(recompute, file):
    file.write_text(HEADER + "A;100;a;10:00;110\nA;100;b;10:01;120\n")
    assert recompute(file, "--ascending")[1][0]["winner"] == "b"
    file.write_text("direction;" + HEADER + "descending;A;100;a;10:00;90\n")
    status, lines, errors = recompute(file, "--ascending")
    assert (status, lines) == (2, [])
    assert "At line 2, column “direction”" in errors


@pytest.mark.parametrize(("mark", "price"), [("point", "1250.00"), ("comma", "1.25"), (",", "1.25")])
def test_an_ambiguous_file_needs_the_decimal_mark(recompute, file, mark, price):
    file.write_text(HEADER + "A;2,000;a;10:00;1,500\nA;2,000;b;10:01;1,250\n")
    status, _lines, errors = recompute(file)
    assert status == 2
    assert "--decimal-mark" in errors
    assert recompute(file, "--decimal-mark", mark)[1][0]["price"] == price


def test_the_encoding_can_be_named(recompute, file):
    file.write_text(HEADER + "Рожь;100;;;\n", encoding="koi8-r")
    assert recompute(file, "--encoding", "koi8-r")[1][0]["auction"] == "Рожь"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "The file is empty."),
        (b"auction;bidder;time;price\n", "At line 1: The header lacks these columns: start_price."),
        (
            HEADER.encode() + b"A;9;a;10:00;9\nB;9;a;10:00;x",
            "At line 3, column “price”: “x” is not a number.",
        ),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", "The file is neither text nor a workbook."),
    ],
)
def test_unreadable_input_gives_one_message_and_no_results(recompute, file, content, cause):
    file.write_bytes(content)
    status, lines, errors = recompute(file)
    assert (status, lines, errors.count("\n")) == (2, [], 1)
    assert errors.startswith(f"birzha: {file}: {cause}")


def test_a_missing_file_and_a_folder(recompute, file):
    assert recompute(file) == (2, [], f"birzha: {file}: There is no such file.\n")
    assert recompute(file.parent) == (2, [], f"birzha: {file.parent}: This is a folder, not a file.\n")


def test_a_register_without_rows_says_so(recompute, file):
    file.write_text(HEADER)
    assert recompute(file) == (0, [], f"{file}: The register has a header and no rows.\n")


@pytest.mark.rule("PRO-11", "PRO-12")
def test_a_hundred_real_auctions_end_as_their_platform_recorded(recompute, reference_data):
    folder = reference_data / "procurement"
    with (folder / "bec-results.csv").open(newline="") as source:
        recorded = [{name: value or None for name, value in row.items()} for row in csv.DictReader(source)]
    assert len(recorded) == 100
    assert recompute(folder / "bec-bids.csv") == (0, recorded, "")


@pytest.mark.rule("BOOK-1", "BOOK-6")
def test_deals_go_to_standard_output_and_refused_rows_to_standard_error(recompute, file):
    file.write_text(BOOK_HEADER + "a;new;sell;limit;100,5;2000\nz;cancel;;;;\nb;new;buy;market;;1000,0\n")
    assert recompute(file, kind="book") == (
        0,
        [{"buy": "b", "sell": "a", "price": "100.50", "quantity": "1000"}],
        f"{file}: At line 3, column “order”: The row does not count. No order z has been entered."
        " (Rule BOOK-6)\n",
    )


def test_an_unreadable_register_of_orders_gives_no_deals(recompute, file):
    file.write_text(BOOK_HEADER + "a;new;sell;;9;1\nb;new;buy;;9;1\nc;new;hold;;9;1\n")
    message = f"birzha: {file}: At line 4, column “side”: “hold” is not one of: buy, sell.\n"
    assert recompute(file, kind="book") == (2, [], message)


def test_a_register_of_orders_takes_the_decimal_mark_and_the_encoding(recompute, file):
    file.write_text(BOOK_HEADER + "Рожь;new;sell;;9;1,500\nb;new;buy;;9;2\n", encoding="koi8-r")
    assert recompute(file, "--encoding", "koi8-r", kind="book")[0] == 2
    lines = recompute(file, "--encoding", "koi8-r", "--decimal-mark", "comma", kind="book")[1]
    assert lines == [{"buy": "b", "sell": "Рожь", "price": "9.00", "quantity": "1.5"}]


def test_a_register_without_orders_says_so(recompute, file):
    file.write_text(BOOK_HEADER)
    assert recompute(file, kind="book") == (0, [], f"{file}: The register has a header and no rows.\n")


@pytest.mark.rule("BOOK-1", "BOOK-3", "BOOK-6")
def test_real_nasdaq_orders_give_the_deals_of_price_and_time_priority(recompute, reference_data):
    folder = reference_data / "book"
    with (folder / "aapl-deals.csv").open(newline="") as source:
        recorded = list(csv.DictReader(source))
    assert len(recorded) == 1625
    assert recompute(folder / "aapl-orders.csv", kind="book")[:2] == (0, recorded)

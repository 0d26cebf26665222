import io
import zipfile
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from xlsxwriter import Workbook

from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.cells import shown_number
from core.base.sheets.reading import read_table

HEADER = ["name", "price"]


def workbook(*worksheets, finish=lambda book: None):
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True, "default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        for rows in worksheets:
            sheet = book.add_worksheet()
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        finish(book)
    return output.getvalue()


def archive(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, content in parts.items():
            packed.writestr(name, content)
    return output.getvalue()


def refusal(data):
    with pytest.raises(Refusal) as refused:
        [row.number("price") for row in read_table(data, HEADER).rows]
    return refused.value


def test_a_table_under_a_title_on_a_later_worksheet():
    table = [[], [None, "Prices"], [], [None, "Name", "Price"], [None, 17, 1.234], [], [None, "'=x", "5,5"]]
    rows = read_table(workbook([["Read me"]], [], table), HEADER).rows
    assert [(row.line, row.text("name"), str(row.number("price"))) for row in rows] == [
        (5, "17", "1.234"),
        (7, "'=x", "5.5"),
    ]


def test_hidden_worksheets_are_passed_over_and_a_second_table_is_mentioned():
    def hide_first(book):
        book.worksheets()[1].activate()
        book.worksheets()[0].hide()

    table = read_table(workbook(*([HEADER, [name, 1]] for name in "abc"), finish=hide_first), HEADER)
    assert [row.text("name") for row in table.rows] == ["b"]
    assert "“Sheet2” was read, although “Sheet3”" in str(table.warnings[0])


def test_date_cells_with_and_without_their_format():
    moment = datetime.fromisoformat("2024-01-01T09:15:39")
    rows = read_table(workbook([["at"], [moment], [45292.385868055], [date(2024, 1, 2)]]), ["at"]).rows
    assert [row.moment("at") for row in rows[:2]] == [moment, moment]
    assert rows[2].day("at") == date(2024, 1, 2)


def test_an_opendocument_spreadsheet():
    def cell(text):
        return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'

    number = '<table:table-cell office:value-type="float" office:value="12.5"/>'
    rows = (cell("name") + cell("price"), cell("Wheat") + number)
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="A">{table}</table:table>',
    }
    assert read_table(archive(parts), HEADER).rows[0].number("price") == Decimal("12.5")


@pytest.mark.rule("GEN-1")
@pytest.mark.parametrize(
    ("stored", "shown"),
    [(0.1 + 0.2, "0.3"), (1.1 * 1100, "1210"), (1e-7, "0.0000001"), (999999999999999.0, "999999999999999")],
)
def test_a_number_cell_is_what_the_person_saw(stored, shown):
    assert f"{shown_number(stored):f}" == shown


@pytest.mark.rule("GEN-1")
@pytest.mark.parametrize("stored", [99999999999999.99, 1e15, float("inf"), float("nan")])
def test_a_number_that_a_cell_cannot_hold_is_refused_and_not_rounded(stored):
    with pytest.raises(Refusal, match="only 15 digits"):
        shown_number(stored)


@pytest.mark.rule("GEN-1")
@settings(derandomize=True, deadline=None)
@given(st.integers(-(10**15) + 1, 10**15 - 1), st.integers(0, 6))
def test_fifteen_digits_survive_a_number_cell(units, decimals):
    typed = Decimal(f"{units}e-{decimals}")
    assert shown_number(float(typed)) == typed


@pytest.mark.parametrize("result", ["#DIV/0!", ""])
def test_a_formula_that_failed_or_never_ran_is_not_an_empty_cell(result):
    def add_formula(book):
        book.worksheets()[0].write_formula(1, 1, "=1/0", None, result)

    refused = refusal(workbook([HEADER, ["Wheat"]], finish=add_formula))
    assert (refused.code, refused.line, refused.field) == ("cell_error", 2, "price")


@pytest.mark.parametrize(
    ("corner", "code"), [("XFD1048576", "workbook_unreadable"), ("K1000000", "too_many_cells")]
)
def test_a_huge_sparse_worksheet_is_refused(corner, code):
    data = workbook([HEADER], finish=lambda book: book.worksheets()[0].write(corner, 1))
    assert refusal(data).code == code


def test_an_archive_that_unpacks_to_too_much_is_refused():
    assert (
        refusal(archive({"xl/workbook.xml": bytes(limits.MOST_UNPACKED_BYTES + 1)})).code == "file_too_large"
    )


def test_what_only_looks_like_a_workbook_is_refused():
    cut_short, letter = workbook([HEADER])[:-100], archive({"word/document.xml": "<a/>"})
    for data in (cut_short, letter, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)):
        assert refusal(data).code == "workbook_unreadable"


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.integers(4, 4000), st.binary(min_size=1, max_size=8))
def test_a_damaged_workbook_is_a_table_or_a_refusal(position, damage):
    data = workbook([HEADER, ["Wheat", 1]])
    with suppress(Refusal):
        read_table(data[:position] + damage + data[position + len(damage) :], HEADER)

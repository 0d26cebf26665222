import io
import zipfile
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.refusal import Refusal
from core.base.sheets.cells import trimmed
from core.base.sheets.formulas import guard, unguard
from core.base.sheets.reading import read_table
from core.base.sheets.writing import write_csv, write_xlsx

both_formats = pytest.mark.parametrize("write", [write_csv, write_xlsx])
FORMULAS = ["=1+1", "+7 701", "-x", "@SUM(A1)", "'=1", '="007"', "{=A1}", "a;=1", "http://a.example"]
texts = st.text(st.characters(codec="utf-8", exclude_characters="\0")) | st.text("=+'\";,\r\n\t a")


def test_csv_is_what_excel_expects():
    rows = [["Астық, ЖШС", Decimal("-1E+3"), None], ["=1+1", 7, date(2024, 3, 2)]]
    expected = '\ufeffa,b,c\r\n"Астық, ЖШС",-1000,\r\n\'=1+1,7,2024-03-02\r\n'
    assert write_csv(["a", "b", "c"], rows) == expected.encode()


@pytest.mark.parametrize(
    ("text", "guarded"),
    [("=1", "'=1"), ("\t@a", "'\t@a"), ("a;-1", "a;'-1"), ("a\r+1", "a\r'+1"), ("'a-b", "'a-b")],
)
def test_no_csv_cell_can_start_a_formula(text, guarded):
    assert guard(text) == guarded


def test_a_workbook_has_no_formulas_or_links():
    with zipfile.ZipFile(io.BytesIO(write_xlsx(["a"], [[text] for text in FORMULAS]))) as book:
        sheet = book.read("xl/worksheets/sheet1.xml")
    assert b"<f" not in sheet
    assert b"hyperlink" not in sheet


@both_formats
def test_text_stays_text(write):
    written = [*FORMULAS, "000140000001", "<r><t>&</t></r>", "_x0041_", 'a "b"\nc']
    rows = read_table(write(["text"], [[text] for text in written]), ["text"]).rows
    assert [row.text("text") for row in rows] == written


@pytest.mark.rule("GEN-1")
@both_formats
def test_the_largest_amount_and_the_exact_moment_survive(write):
    moment = datetime(2024, 3, 2, 9, 5, 1, 123456, timezone(timedelta(hours=5)))
    header = ["amount", "count", "at"]
    (row,) = read_table(write(header, [[Decimal("99999999999999.99"), 2**63, moment]]), header).rows
    assert (str(row.number("amount")), row.number("count")) == ("99999999999999.99", 2**63)
    assert row.moment("at").isoformat() == "2024-03-02T09:05:01.123456+05:00"


def test_text_too_long_for_a_worksheet_is_refused_and_not_cut():
    with pytest.raises(Refusal, match="Export it as CSV"):
        write_xlsx(["a"], [["x" * 32_768]])


@settings(derandomize=True, deadline=None, max_examples=300)
@given(texts)
def test_the_guard_can_be_undone(text):
    assert unguard(guard(text)) == text


@pytest.mark.rule("GEN-1")
@both_formats
@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.lists(st.tuples(texts, st.decimals(-(10**14), 10**14, places=3), st.dates()), min_size=10))
def test_what_is_written_is_read_back(write, written):
    header = ["text", "number", "day"]
    rows = read_table(write(header, written), header).rows
    read = [
        (row.text("text") if row.has("text") else "", row.number("number"), row.day("day")) for row in rows
    ]
    assert read == [(trimmed(text), number, day) for text, number, day in written]

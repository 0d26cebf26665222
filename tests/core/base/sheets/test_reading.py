from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.reading import read_table

quick = settings(derandomize=True, deadline=None, max_examples=300)


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(data, ["name", "unit_price"], ["day", "fee"], numbers=["unit_price", "fee"], **options)


def entries(content, **options):
    return [(row.text("name"), str(row.number("unit_price"))) for row in read(content, **options).rows]


def refusal(content):
    with pytest.raises(Refusal) as refused:
        entries(content)
    return refused.value


@pytest.mark.parametrize(
    "content",
    [
        "name,unit_price\nWheat,1234.50",
        'name,unit_price\rWheat,"1,234.50"\r',
        "name;unit_price\r\nWheat;1 234,50\r\n\x1a",
        "name\tunit_price\r\r\nWheat\t1.234,50\r\r\n",
        "name | unit_price\nWheat | 1234.50\n",
        "sep=^\nname^unit_price\nWheat^1234,50\n",
        '"Unit Price, ₸" ; "NAME"\n "1234,50" ; "Wheat"\n',
        "Prices, March; draft\n\n;;\nname;unit-price;;\n;;;\n\u00a0Wheat\u200b;1234,50;;a note\n \n",
        ",note,name,UnitPrice\n0,dry,Wheat,1234.50,\n",
        "name,unit_price,day\nname,unit_price,day\nWheat,1234.50\n",
        'name,unit_price\n="Wheat",1234.50\n',
    ],
)
def test_one_table_saved_in_many_ways(content):
    assert entries(content) == [("Wheat", "1234.50")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_without_remark(encoding):
    table = read("name;unit_price\nҚазақ астығы;5\n".encode(encoding))
    assert (table.rows[0].text("name"), table.warnings) == ("Қазақ астығы", [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("ТОО «Рожь» №1", "cp1251"),
        ("Україна", "cp1251"),
        ("Ақ бидай", "kz1048"),
        ("Шығыс", "kz1048"),
        ("Пшеница", "cp866"),
        ("São João", "cp1252"),
    ],
)
def test_a_code_page_is_told_by_its_letters_and_named(name, encoding):
    table = read(f"name;unit_price\n{name};5\n".encode(encoding))
    assert table.rows[0].text("name") == name
    assert encoding[2:] in str(table.warnings[0])


def test_the_sender_can_name_the_encoding():
    assert entries("name;unit_price\nРожь;5".encode("koi8-r"), encoding="koi8-r") == [("Рожь", "5")]
    with pytest.raises(Refusal, match="no encoding called “hex”"):
        read("name;unit_price", encoding="hex")


def test_damaged_utf8_is_not_taken_for_a_code_page():
    refused = refusal("name;unit_price\nПшеница;5\n".encode() + b"\xff;6\n")
    assert (refused.code, refused.line) == ("bad_encoding", 3)


def test_quotes_and_the_lines_on_which_rows_start():
    table = read('Title\nname,unit_price\n\n"a, ""b""\r\nc",1\n"Астық" ЖШС,2\n5" pipe,3\n')
    assert [(row.line, row.text("name")) for row in table.rows] == [
        (4, 'a, "b"\r\nc'),
        (6, '"Астық" ЖШС'),
        (7, '5" pipe'),
    ]


def test_a_stray_quote_does_not_swallow_the_rows_below():
    refused = refusal('name,unit_price\n"Wheat,1\nRye,2\n"Oats",3\n')
    assert (refused.code, refused.line) == ("unclosed_quote", 2)


@pytest.mark.parametrize(
    "content",
    [
        "name,unit_price\nWheat,12,50\n",
        "name,unit_price,note\nWheat,12,50,\n",
        "name,unit_price,,\nWheat,12,50,\n",
        "name,unit_price,note\nWheat,1,234.50,\n",
        "unit_price;name\n12;Wheat; hard\n",
    ],
)
def test_a_separator_inside_a_value_is_not_misread(content):
    refused = refusal(content)
    assert (refused.code, refused.line) == ("too_many_values", 2)


@pytest.mark.rule("GEN-1")
@pytest.mark.parametrize(
    ("content", "number"),
    [
        ("name;unit_price\na;1,234\nb;0,5", "1.234"),
        ("name;unit_price\na;1,234\nb;0.5", "1234"),
        ("name;unit_price;fee\na;1.234;0,5", "1234"),
        ("name;unit_price\na;1.234\nb;1,000,000", "1.234"),
        ('name,unit_price\na,1.234\nb,"0,5"', "1234"),
    ],
)
def test_the_whole_table_shows_the_decimal_mark(content, number):
    assert entries(content)[0] == ("a", number)
    assert read(content).warnings == []


def test_commas_between_cells_make_a_point_decimal_and_the_sender_is_told():
    content = "name,unit_price\na,98.125"
    assert entries(content) == [("a", "98.125")]
    assert "98.125 was read as a decimal mark" in str(read(content).warnings[0])
    assert entries(content, decimal_mark=",") == [("a", "98125")]


@pytest.mark.rule("GEN-1")
@pytest.mark.parametrize(
    "content",
    [
        "name;unit_price\na;1.234",
        'name,unit_price\na,"1,234"',
        "name;unit_price\n2024.1;1,234",
        "name;unit_price\na;1,234\nb;0,5\nc;0.5",
    ],
)
def test_a_number_that_stays_ambiguous_is_refused(content):
    refused = refusal(content)
    assert (refused.code, refused.line, refused.field) == ("ambiguous_number", 2, "unit_price")


def test_a_table_of_one_column_keeps_its_decimal_commas():
    assert read_table(b"price\n12,50\n", ["price"]).rows[0].number("price") == Decimal("12.50")
    assert read_table(b",price\n0,12\n", ["price"]).rows[0].number("price") == 12


@pytest.mark.parametrize(
    ("other", "first"),
    [("03/04/2024", date(2024, 2, 1)), ("13/04/2024", date(2024, 2, 1)), ("04/13/2024", date(2024, 1, 2))],
)
def test_the_month_comes_first_only_when_the_column_proves_it(other, first):
    assert read(f"name,unit_price,day\na,1,01/02/2024\nb,1,{other}").rows[0].day("day") == first


def test_a_column_in_both_orders_is_refused_at_the_odd_date():
    rows = read("name,unit_price,day\na,1,13/04/2024\nb,1,04/13/2024").rows
    with pytest.raises(Refusal, match="At line 3, column “day”: “04/13/2024” is not a date"):
        rows[1].day("day")


def test_optional_columns_and_other_headings():
    table = read("Товар;unit_price;day\nWheat;5;", aliases={"name": ["товар"]})
    assert table.columns == {"name", "unit_price", "day"}
    assert [table.rows[0].has(column) for column in ("name", "day", "fee")] == [True, False, False]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "The file is empty."),
        ("\ufeff \r\n", "The file is empty."),
        ("Title\nname;cost\n", "At line 2: The header lacks these columns: unit_price."),
        ("Wheat 5\n", "starts with “Wheat 5” and has no header row with these columns: name, unit_price."),
        ("name,unit_price,Name\n", "At line 1, column “name”: The header has this column twice."),
        ("name,unit_price\nWheat,five", "At line 2, column “unit_price”: “five” is not a number."),
        ("name,unit_price\nWheat,", "At line 2, column “unit_price”: The cell is empty."),
        ("name,unit_price\n#REF!,5", "At line 2, column “name”: The cell holds the error #REF!"),
        ("name,unit_price\nWh\0eat,5", "At line 2: There is a zero byte"),
        (bytes(range(256)) * 4, "neither text nor a workbook"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(content, message):
    assert message in str(refusal(content))


def test_limits_on_size(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    header = "name,unit_price"
    assert len(entries(header + "\na,1" * 3)) == 3
    assert refusal(header + "\na,1" * 4).code == "too_many_rows"
    assert entries(header + ",x" * (limits.MOST_COLUMNS - 2) + "," * 1000) == []
    assert refusal(header + ",x" * (limits.MOST_COLUMNS - 1)).code == "too_many_columns"
    assert refusal(header + "\n" + '"",' * limits.MOST_CELLS_IN_ROW).code == "too_many_columns"
    assert entries("title\n" * limits.MOST_ROWS_ABOVE_HEADER + header) == []
    assert refusal("title\n" * (limits.MOST_ROWS_ABOVE_HEADER + 1) + header).code == "missing_column"
    assert refusal(header + "\n" * (limits.MOST_LINES + 1)).code == "too_many_cells"
    assert refusal(b"x" * (limits.MOST_BYTES + 1)).code == "file_too_large"


@quick
@given(
    st.sampled_from([b"", b"\xff\xfe", b"name,unit_price\n", b"name;unit_price\r", b"sep=", b"sep=]\n"]),
    st.binary() | st.text('a1,;."\r\n\t \\]').map(str.encode),
)
def test_any_bytes_are_a_table_or_a_refusal(start, rest):
    with suppress(Refusal):
        entries(start + rest)

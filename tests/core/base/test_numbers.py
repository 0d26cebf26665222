from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.i18n import Localizer
from core.base.numbers import MOST_CHARACTERS, AmbiguousNumber, excerpt, parse_number, proven_mark
from core.base.refusal import Refusal

pytestmark = pytest.mark.rule("GEN-1")
quick = settings(derandomize=True, deadline=None, max_examples=300)


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("1234.50", "1234.50"),
        (" 1 234,50 ", "1234.50"),
        ("1,234.50", "1234.50"),
        ("1.234,50", "1234.50"),
        ("1\u00a0234\u202f567\u2009890,5", "1234567890.5"),
        ("1'234’567.5", "1234567.5"),
        ("1,234,567", "1234567"),
        ("1.234.567", "1234567"),
        ("12,34,567.00", "1234567.00"),
        ("0,125", "0.125"),
        ("1234,567", "1234.567"),
        ("1 234,567", "1234.567"),
        ("1,2345", "1.2345"),
        (",5", "0.5"),
        ("007", "7"),
        ("+5", "5"),
        ("−5,5", "-5.5"),
        ("(1,234.00)", "-1234.00"),
        ("250.00-", "-250.00"),
        ("-0.00", "0.00"),
        ("1 500 ₸", "1500"),
        ("-$1.50", "-1.50"),
        ("KZT 1 500,10", "1500.10"),
        ("1500 тг.", "1500"),
        ("руб.100", "100"),
        ("１２．５", "12.5"),
        ("2.173600E+04", "21736.00"),
        ("99,999,999,999,999.99", "99999999999999.99"),
        ("1234567890123456789012345678901234,56", "1234567890123456789012345678901234.56"),
    ],
)
def test_a_number_keeps_every_digit_however_it_is_written(typed, number):
    assert str(parse_number(typed)) == number


@pytest.mark.parametrize(
    "typed",
    [
        *("", " ", "-", ".", "NaN", "Infinity", "1_000", "5²", "½", "12%", "0x10", "about 5", "5 tons", "5k"),
        *("1,2,3", "12 34", "1 2345", "1,23.4", "1.234.56", "1 234.567,8", "0 123", "31.12.2025", "10-12"),
        *("--5", "(5", "(-5)", "100,-", "$5 €", "1.23457E+11", "1e999999999", "9" * (MOST_CHARACTERS + 1)),
    ],
)
def test_what_is_not_one_number_is_refused(typed):
    with pytest.raises(Refusal) as refused:
        parse_number(typed)
    assert refused.value.code == "not_a_number"


@pytest.mark.parametrize(
    ("typed", "fraction", "whole"),
    [("1,234", "1.234", "1234"), ("1.234", "1.234", "1234"), ("−999,000 ₸", "-999.000", "-999000")],
)
def test_two_readings_are_offered_and_not_guessed(typed, fraction, whole):
    with pytest.raises(AmbiguousNumber) as refused:
        parse_number(typed)
    assert refused.value.readings == (Decimal(fraction), Decimal(whole))
    advice = refused.value.text.values
    assert (parse_number(advice["fraction"]), parse_number(advice["whole"])) == refused.value.readings


def test_a_stated_mark_settles_only_what_is_in_doubt():
    assert parse_number("1,234", ",") == parse_number("1.234", ".") == Decimal("1.234")
    assert parse_number("1,234", ".") == parse_number("1.234", ",") == 1234
    assert parse_number("12.50", ",") == Decimal("12.50")


@pytest.mark.parametrize(
    ("typed", "mark"),
    [("1,5", ","), ("1.50", "."), ("1.234.567", ","), ("1,234", None), ("1 234", None), ("no. 5", None)],
)
def test_what_a_number_proves_about_its_author(typed, mark):
    assert proven_mark(typed) == mark


def test_quoted_input_is_short_and_cannot_steer_a_terminal():
    assert excerpt("a\x1b[2J\nb") == "a\ufffd[2J b"
    assert excerpt("x" * 1000) == "x" * MOST_CHARACTERS + "…"


@quick
@given(st.integers(-(10**16), 10**16), st.sampled_from(["en", "ru", "kk"]))
def test_money_can_be_pasted_back_from_a_page(minor, language):
    amount = Decimal(f"{minor}e-2")
    assert parse_number(Localizer(language).number(amount)) == amount


@quick
@given(st.text() | st.text("0123456789.,' -()eE₸"))
def test_any_text_is_a_finite_number_or_a_refusal(typed):
    try:
        assert parse_number(typed).is_finite()
    except Refusal as refusal:
        assert str(refusal)

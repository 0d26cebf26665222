import pickle
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from core.base import inputs
from core.base.refusal import Refusal, conflict
from core.base.subjects import number_of, numbered
from core.base.text import _
from tests.support.world import refusal_of


def test_text_is_trimmed_and_its_line_ends_made_alike():
    assert inputs.line("  Soft\twheat \n 🌾 ", "lot") == "Soft wheat 🌾"
    assert inputs.paragraph(" one\r\ntwo\rthree\n", "note") == "one\ntwo\nthree"
    assert inputs.line("я" * 200, "lot") == "я" * 200
    assert inputs.line(" ", "bank", optional=True) == ""


@pytest.mark.parametrize(
    ("typed", "code"),
    [
        (" \n", "required"),
        ("\N{ZERO WIDTH SPACE} \ufeff", "required"),
        ("я" * 201, "too_long"),
        ("a\x00b", "unprintable"),
        ("a\x9bb", "unprintable"),
        ("a\ud800", "unprintable"),
    ],
    ids=ascii,
)
def test_text_that_cannot_be_stored_or_seen_is_refused(typed, code):
    refusal = refusal_of(inputs.line, typed, "lot")
    assert (refusal.code, refusal.field) == (code, "lot")


def test_a_range_includes_both_ends():
    today = date(2026, 3, 16)
    assert [inputs.within(value, "n", 0, 100) for value in (0, 100)] == [0, 100]
    assert {refusal_of(inputs.within, value, "n", 0, 100).code for value in (-1, 101)} == {"out_of_range"}
    assert inputs.coming_day(today, "day", today) == today
    for day in (date(2026, 3, 15), date.max):
        assert refusal_of(inputs.coming_day, day, "day", today).code == "date_out_of_range"


def test_a_number_is_found_however_it_is_typed():
    assert number_of("auction:12") == "A-000012"
    assert {numbered("auction", typed) for typed in ("A-000012", " a12 ", "12")} == {12}
    assert {numbered("auction", typed) for typed in ("D-000012", "", "9" * 30)} == {0}


@pytest.mark.rule("GEN-4")
def test_a_refusal_comes_back_whole_from_storage_and_from_another_process():
    values = {"a": Decimal("1.50"), "b": date(2026, 3, 16), "c": datetime(2026, 3, 16, tzinfo=UTC)}
    text = _("{a} {b} {c} {d}", d=_("{e}", e="{braces}"), **values)
    refusal = conflict("busy", text, rule="GEN-4", field="price")
    for copy in (Refusal.from_builtins(refusal.to_builtins()), pickle.loads(pickle.dumps(refusal))):
        assert vars(copy) == vars(refusal)

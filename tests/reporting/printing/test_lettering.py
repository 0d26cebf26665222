from datetime import UTC, datetime

import pytest

from reporting.printing.lettering import plain, printable
from reporting.printing.typesetter import typeset

pytestmark = pytest.mark.rule("DOC-1")


@pytest.mark.parametrize(
    "text",
    [
        "ӘҒҚҢӨҰҮҺІ әғқңөұүһі ЇҐЄ ₸ №",
        "≤ 14 %, ≥ 23 %, ±5 m³",
        "😀",
        "👨\u200d👩\u200d👧",
        "🇰🇿🇺🇦",
        "❤\ufe0f",
        "1\ufe0f\u20e3",
        "👍🏽",
        "قَمح",
    ],
)
def test_what_a_font_has_is_drawn(text):
    assert printable(text) == text


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("小麦 3", "[U+5C0F][U+9EA6] 3"),
        ("a\0b\x1b", "a[U+0000]b[U+001B]"),
        ("\ue000\U0010fffd", "[U+E000][U+10FFFD]"),
        ("\u0378\uffff", "[U+0378][U+FFFF]"),
        ("\ud800", "[U+D800]"),
        ("\u202e001", "[U+202E]001"),
        ("a\r\nb\rc\u2028d\te", "a\nb\nc\nd e"),
        ("и\u0306", "й"),
        ("x" + "\u0301" * 10, "x" + "[U+0301]" * 10),
        ("", ""),
    ],
    ids=ascii,
)
def test_the_rest_is_shown_by_its_code(text, printed):
    assert printable(text) == printed


def test_every_character_that_is_printed_untried_can_be_drawn():
    untried = [chr(code) for code in range(0x3000) if plain(chr(code)) == chr(code)]
    assert len(untried) > 500
    assert typeset("specimen", " ".join(untried), datetime(2026, 3, 2, tzinfo=UTC)).startswith(b"%PDF-")

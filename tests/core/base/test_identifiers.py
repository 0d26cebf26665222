import pytest

from core.base.identifiers import (
    bin_check_digit,
    checked_bin,
    checked_edrpou,
    checked_iban,
    checked_isin,
    checked_tax_id,
)
from tests.support.world import IBAN, refusal_of

pytestmark = pytest.mark.rule("MEM-8")


@pytest.mark.parametrize(
    ("check", "typed", "stored"),
    [
        (checked_bin, "090840000906", "090840000906"),
        (checked_bin, " 961141\N{NO-BREAK SPACE}000023 ", "961141000023"),
        (checked_iban, "kz86 125k zt50 0410 0100", IBAN),
        (checked_isin, "us0378331005", "US0378331005"),
        (checked_edrpou, "32855961", "32855961"),
    ],
)
def test_a_valid_identifier_is_stored_in_one_form(check, typed, stored):
    assert check(typed, "code") == stored


@pytest.mark.parametrize(
    ("check", "typed"),
    [
        (checked_bin, "090840000907"),
        (checked_bin, "90840000906"),
        (checked_bin, "٠٩٠٨٤٠٠٠٠٩٠٦"),
        (checked_iban, "KZ87125KZT5004100100"),
        (checked_iban, "КZ86125KZT5004100100"),
        (checked_iban, "\x00"),
        (checked_isin, "US0378331006"),
        (checked_edrpou, "32855968"),
        (checked_edrpou, "3285596²"),
        (checked_edrpou, ""),
    ],
)
def test_a_wrong_identifier_is_refused_with_its_field(check, typed):
    refusal = refusal_of(check, typed, "code")
    assert (refusal.code, refusal.rule, refusal.field) == ("bad_identifier", "MEM-8", "code")


def test_a_remainder_of_ten_calls_for_the_second_weights():
    # The tenth digit weighs 10 at first, and then 1.
    assert bin_check_digit("00000000010") == 1


def test_a_second_remainder_of_ten_makes_every_last_digit_wrong():
    # Its two weighted sums are 109 and 32.
    stem = "00000000281"
    assert bin_check_digit(stem) is None
    assert {refusal_of(checked_bin, f"{stem}{last}", "code").code for last in range(10)} == {"bad_identifier"}


def test_a_tax_number_is_checked_as_its_country_checks_it():
    assert checked_tax_id("UA", "32855961") == "32855961"
    assert checked_tax_id("DE", "de 123456789") == "DE123456789"
    assert refusal_of(checked_tax_id, "KZ", "32855961").field == "tax_id"
    assert refusal_of(checked_tax_id, "DE", "<b>").field == "tax_id"

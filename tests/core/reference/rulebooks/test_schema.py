from datetime import date

import pytest

from core.base.money import RATE
from core.reference.rulebooks.schema import parse_rulebook, rulebook_source, shipped_rulebooks
from tests.support.world import refusal_of

SOURCE = next(source for source in shipped_rulebooks() if 'market = "commodities"' in source)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("notice_working_days = 8", "notice_working_days = 0", "procurement.notice_working_days"),
        ("notice_working_days = 8", 'notice_working_days = "8"', "procurement.notice_working_days"),
        ("notice_working_days = 8", "notice_workng_days = 8", "notice_workng_days"),
        ("review_minutes = 30", "", "review_minutes"),
        ("review_minutes = 30", "review_minutes = 30.5", "review_minutes"),
        ("list_working_days = 3", "list_working_days = 8", "list_working_days"),
        ("most = 3", "most = true", "procurement.extension.most"),
        ("opens_at = 10:00:00", 'opens_at = "ten"', "opens_at"),
        ('"16"', '"101"', "percent"),
        ('"16"', "nan", "percent"),
        ('"16"', "16.00001", "percent"),
        ('"16"', "1e9999999999999999999999", "1e9999999999999999999999"),
        ("2026-01-01", "2009-01-01", "vat"),
        ('"commodities"', '"Two words"', "market"),
        ('"Commodities"', '"Commodities', "line 6"),
        ("# The commodity", "# \ud800", "surrogates"),
        pytest.param("# The commodity", "#" * 100_000, "longer", id="too long"),
    ],
    ids=ascii,
)
def test_a_bad_rulebook_is_refused_naming_what_is_wrong(old, new, named):
    refusal = refusal_of(parse_rulebook, SOURCE.replace(old, new))
    assert (refusal.code, refusal.field) == ("bad_rulebook", "source")
    assert named in str(refusal)


@pytest.mark.parametrize("title", ["Товарный рынок", "Товары"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
def test_a_file_reads_the_same_however_it_was_saved(title, encoding, line_end):
    source = SOURCE.replace("Commodities", title)
    read = rulebook_source(source.replace("\n", line_end).encode(encoding))
    assert read == source
    assert parse_rulebook(read).title == title


@pytest.mark.rule("CLR-10")
def test_vat_has_the_rate_of_its_date():
    rules = parse_rulebook(SOURCE)
    assert rules.vat_rate_units(date(2025, 12, 31)) == 12 * RATE.one
    assert rules.vat_rate_units(date(2026, 1, 1)) == 16 * RATE.one
    assert refusal_of(rules.vat_rate_units, date(2008, 12, 31)).code == "no_vat_rate"
    assert parse_rulebook(SOURCE.replace('"16"', "16.1")).vat_rate_units(date(2026, 1, 1)) == 161_000

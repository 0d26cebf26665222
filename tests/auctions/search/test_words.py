import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.search.regions import regions_in, regions_of
from auctions.search.words import corrections_of, terms_in, terms_of, words_in

FORMS = """труба трубы трубу трубой труб трубам трубами
уголь угля углем углей
песок песка песком
щебень щебня щебнем
гайка гайки гаек гайками
масло масла масел
материал материала материалы материалов
автомобиль автомобили автомобилей
стакан стаканы стаканов
стул стулья стульев
стальной стальная стальных
кабель кабели кабелей кабельдер кабельге
цемент цемента цементті цементтің цементке
құбыр құбырлар құбырлардың құбыры құбырға құбырларын құбырда
кітап кітабы кітаптар
ұн ұны ұнды
су сулар
pipe pipes piping
battery batteries"""


@pytest.mark.parametrize("forms", FORMS.splitlines())
def test_any_two_forms_of_a_word_share_a_term(forms):
    words = forms.split()
    assert [(one, other) for one in words for other in words if not terms_of(one) & terms_of(other)] == []


def test_words_that_only_look_alike_share_none():
    pairs = [
        "трубы труп",
        "стол сталь",
        "стол стул",
        "плита плитка",
        "бетон батон",
        "листы лиса",
        "pipe pile",
    ]
    assert [pair for pair in pairs if frozenset.intersection(*map(terms_of, pair.split()))] == []


def test_letter_case_a_dotted_e_and_latin_twins_do_not_matter():
    assert words_in("ЩЁТКА, Tpубa (ГОСТ 10704-91)") == ["щетка", "труба", "гост", "10704", "91"]
    assert {"10704", "1070491"} <= terms_in("ГОСТ 10704-91")


def test_a_correction_is_one_letter_away():
    assert all("цемент" in corrections_of(typo) for typo in ("цемет", "цеменнт", "цимент", "цеемнт"))
    assert "цемент" not in corrections_of("цимет")
    assert corrections_of("газ") == set()


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text())
def test_a_term_is_only_letters_and_digits(text):
    assert all(term.isalnum() for term in terms_in(text))


@pytest.mark.parametrize(
    ("place", "codes"),
    [
        ("г. Алматы, ул. Жамбыла 5", "75"),
        ("Алматинская область, г. Талгар", "19"),
        ("Алматы облысы", "19"),
        ("ул. Павлодарская 3, Караганда", "35"),
        ("склад в Усть-Каменогорске; Astana, Turkestan street", "63 71"),
        ("751410000", "75"),
        ("Склад покупателя", ""),
    ],
)
def test_a_places_region_is_read_from_its_words(place, codes):
    assert regions_in("KZ", place) == set(codes.split())


def test_each_region_is_known_by_its_own_names():
    regions = regions_of("KZ")
    assert len(regions) == 20
    assert [
        name
        for code, one in regions.items()
        for name in one.names.values()
        if regions_in("KZ", name) != {code}
    ] == []

from decimal import Decimal

import pytest

from core.base.refusal import Refusal
from reporting.printing.words import sum_in_words

pytestmark = pytest.mark.rule("DOC-1", "GEN-1")


@pytest.mark.parametrize(
    ("amount", "currency", "language", "words"),
    [
        ("1500", "KZT", "kk", "Бір мың бес жүз теңге 00 тиын"),
        ("1500", "KZT", "ru", "Одна тысяча пятьсот тенге 00 тиынов"),
        ("1500", "KZT", "en", "One thousand five hundred tenge 00 tiyn"),
        ("0.01", "KZT", "kk", "Нөл теңге 01 тиын"),
        ("0.01", "KZT", "ru", "Ноль тенге 01 тиын"),
        ("2002002.2", "KZT", "ru", "Два миллиона две тысячи два тенге 20 тиынов"),
        ("21.22", "UAH", "ru", "Двадцать одна гривна 22 копейки"),
        ("2000002.11", "UAH", "ru", "Два миллиона две гривны 11 копеек"),
        ("111.01", "KGS", "ru", "Сто одиннадцать сомов 01 тыйын"),
        ("3", "KGS", "kk", "Үш сом 00 тиын"),
        ("1.01", "USD", "en", "One US dollar 01 cent"),
        ("21.02", "USD", "en", "Twenty-one US dollars 02 cents"),
        ("2.03", "USD", "ru", "Два доллара США 03 цента"),
        ("40", "USD", "kk", "Қырық АҚШ доллары 00 цент"),
        ("12.50", "CHF", "en", "Twelve 50/100 CHF"),
        ("12.05", "CHF", "kk", "Он екі 05/100 CHF"),
    ],
)
def test_a_sum_in_words(amount, currency, language, words):
    assert sum_in_words(Decimal(amount), currency, language) == words


def test_the_largest_sum_loses_nothing():
    largest = Decimal("99999999999999.99")
    kk, ru, en = "тоғыз жүз тоқсан тоғыз", "девятьсот девяносто девять", "nine hundred and ninety-nine"
    assert [sum_in_words(largest, "KZT", language) for language in ("kk", "ru", "en")] == [
        f"Тоқсан тоғыз триллион {kk} миллиард {kk} миллион {kk} мың {kk} теңге 99 тиын",
        f"Девяносто девять триллионов {ru} миллиардов {ru} миллионов {ru} тысяч {ru} тенге 99 тиынов",
        f"Ninety-nine trillion {en} billion {en} million {en} thousand {en} tenge 99 tiyn",
    ]


def test_what_is_no_sum_is_refused_and_not_rounded():
    with pytest.raises(Refusal):
        sum_in_words(Decimal("1.005"), "KZT", "en")
    with pytest.raises(ValueError, match="negative"):
        sum_in_words(Decimal("-0.01"), "KZT", "en")

"""Sums in words, as banks write them: the whole units spelt out, the minor units in two digits."""

from dataclasses import dataclass
from decimal import Decimal

from babel import Locale
from num2words import num2words

from core.base.i18n import Language
from core.base.money import MONEY


@dataclass(frozen=True)
class _Unit:
    """A unit's name in each form that a number can ask for. This is grammar, so it is not in the catalogs."""

    kk: str
    ru: tuple[str, str, str]  # after 1, 2 and 5
    en: tuple[str, str]  # after 1 and 2
    feminine: bool = False  # in Russian

    def after(self, count: int, language: Language) -> str:
        if language == "kk":
            return self.kk
        if language == "en":
            return self.en[count != 1]
        return self.ru[("one", "few", "many").index(Locale("ru").plural_form(count))]


_RUSSIAN_FEMININE = {"один": "одна", "два": "две"}
_CENT = _Unit("цент", ("цент", "цента", "центов"), ("cent", "cents"))
_KOPECK = _Unit("тиын", ("копейка", "копейки", "копеек"), ("kopeck", "kopecks"))
# num2words has its own currencies, but knows only two in Kazakh and has no som.
_CURRENCIES = {
    "EUR": (_Unit("еуро", ("евро", "евро", "евро"), ("euro", "euros")), _CENT),
    "KGS": (
        _Unit("сом", ("сом", "сома", "сомов"), ("som", "soms")),
        _Unit("тиын", ("тыйын", "тыйына", "тыйынов"), ("tyiyn", "tyiyn")),
    ),
    "KZT": (
        _Unit("теңге", ("тенге", "тенге", "тенге"), ("tenge", "tenge")),
        _Unit("тиын", ("тиын", "тиына", "тиынов"), ("tiyn", "tiyn")),
    ),
    "RUB": (
        _Unit(
            "Ресей рублі",
            ("российский рубль", "российских рубля", "российских рублей"),
            ("Russian rouble", "Russian roubles"),
        ),
        _KOPECK,
    ),
    "UAH": (_Unit("гривна", ("гривна", "гривны", "гривен"), ("hryvnia", "hryvnias"), feminine=True), _KOPECK),
    "USD": (
        _Unit("АҚШ доллары", ("доллар США", "доллара США", "долларов США"), ("US dollar", "US dollars")),
        _CENT,
    ),
}


def sum_in_words(amount: Decimal, currency: str, language: Language) -> str:
    """A currency whose names are not known keeps its code, as on a cheque: "Twelve 50/100 CHF"."""
    whole, minor = divmod(MONEY.units(amount), MONEY.one)
    if whole < 0:
        raise ValueError("a sum in words is never negative")
    if currency not in _CURRENCIES:
        return f"{_spelt(whole, language)} {minor:02}/100 {currency}"
    unit, minor_unit = _CURRENCIES[currency]
    number = _spelt(whole, language, feminine=unit.feminine)
    return f"{number} {unit.after(whole, language)} {minor:02} {minor_unit.after(minor, language)}"


def _spelt(number: int, language: Language, *, feminine: bool = False) -> str:
    # num2words files Kazakh under the country's code.
    words: list[str] = num2words(number, lang="kz" if language == "kk" else language).replace(",", "").split()
    if feminine:
        # Only the last word agrees with the unit. num2words' own `gender` makes the millions feminine too.
        words[-1] = _RUSSIAN_FEMININE.get(words[-1], words[-1])
    return " ".join(words).capitalize()

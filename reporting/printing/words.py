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
    ky: str
    ru: str
    uk: str
    """These two have the forms after 1, 2 and 5, parted by slashes."""
    en: str
    """After 1 and 2."""
    feminine: bool = False

    def after(self, count: int, language: Language) -> str:
        forms: list[str] = getattr(self, language).split("/")
        if len(forms) == 3:
            return forms[("one", "few", "many").index(Locale(language).plural_form(count))]
        return forms[0 if count == 1 else -1]


_FEMININE = {"ru": {"один": "одна", "два": "две"}, "uk": {"один": "одна", "два": "дві"}}
_CENT = _Unit("цент", "цент", "цент/цента/центов", "цент/центи/центів", "cent/cents")
_KOPECK = _Unit("тиын", "тыйын", "копейка/копейки/копеек", "копійка/копійки/копійок", "kopeck/kopecks")
# num2words has its own currencies, but knows only two in Kazakh and has no som.
_CURRENCIES = {
    "EUR": (_Unit("еуро", "евро", "евро", "євро", "euro/euros"), _CENT),
    "KGS": (
        _Unit("сом", "сом", "сом/сома/сомов", "сом/соми/сомів", "som/soms"),
        _Unit("тиын", "тыйын", "тыйын/тыйына/тыйынов", "тиїн/тиїни/тиїнів", "tyiyn"),
    ),
    "KZT": (
        _Unit("теңге", "теңге", "тенге", "тенге", "tenge"),
        _Unit("тиын", "тыйын", "тиын/тиына/тиынов", "тиїн/тиїни/тиїнів", "tiyn"),
    ),
    "RUB": (
        _Unit(
            "Ресей рублі",
            "орус рубли",
            "российский рубль/российских рубля/российских рублей",
            "російський рубль/російські рублі/російських рублів",
            "Russian rouble/Russian roubles",
        ),
        _KOPECK,
    ),
    "UAH": (
        _Unit("гривна", "гривна", "гривна/гривны/гривен", "гривня/гривні/гривень", "hryvnia/hryvnias", True),
        _KOPECK,
    ),
    "USD": (
        _Unit(
            "АҚШ доллары",
            "АКШ доллары",
            "доллар США/доллара США/долларов США",
            "долар США/долари США/доларів США",
            "US dollar/US dollars",
        ),
        _CENT,
    ),
}
_KYRGYZ_ONES = ("", "бир", "эки", "үч", "төрт", "беш", "алты", "жети", "сегиз", "тогуз")
_KYRGYZ_TENS = ("", "он", "жыйырма", "отуз", "кырк", "элүү", "алтымыш", "жетимиш", "сексен", "токсон")
_KYRGYZ_POWERS = ((10**12, "триллион"), (10**9, "миллиард"), (10**6, "миллион"), (1000, "миң"), (100, "жүз"))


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
    if language == "ky":
        return (" ".join(_in_kyrgyz(number)) or "нөл").capitalize()
    # num2words files Kazakh under the country's code.
    words: list[str] = num2words(number, lang="kz" if language == "kk" else language).replace(",", "").split()
    if feminine:
        # Only the last word agrees with the unit. num2words' own `gender` makes the millions feminine too.
        words[-1] = _FEMININE.get(language, {}).get(words[-1], words[-1])
    return " ".join(words).capitalize()


def _in_kyrgyz(number: int) -> list[str]:
    """num2words has no Kyrgyz."""
    for power, name in _KYRGYZ_POWERS:
        if number >= power:
            return [*_in_kyrgyz(number // power), name, *_in_kyrgyz(number % power)]
    return [word for word in (_KYRGYZ_TENS[number // 10], _KYRGYZ_ONES[number % 10]) if word]

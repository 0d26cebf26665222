"""What a new exchange takes from its country, unless its founder says otherwise."""

import re
from dataclasses import dataclass
from datetime import date

from core.base.i18n import Language
from core.reference.rulebooks.schema import parse_rulebook, shipped_rulebooks


@dataclass(frozen=True)
class Country:
    timezone: str
    currency: str
    languages: tuple[Language, ...]
    """The state language comes first."""
    report_language: Language
    vat: tuple[tuple[date, str], ...]
    """The standard rate on goods, in percent, from each date on."""


COUNTRIES = {
    "KZ": Country(
        "Asia/Almaty", "KZT", ("kk", "ru", "en"), "ru", ((date(2009, 1, 1), "12"), (date(2026, 1, 1), "16"))
    ),
    "KG": Country("Asia/Bishkek", "KGS", ("ky", "ru", "en"), "ru", ((date(2009, 1, 1), "12"),)),
    "UA": Country("Europe/Kyiv", "UAH", ("uk", "en"), "uk", ((date(2011, 1, 1), "20"),)),
}


def country_profile(code: str) -> Country:
    """A country that has none starts from Kazakhstan's, as the shipped rulebooks do."""
    return COUNTRIES.get(code, COUNTRIES["KZ"])


def rulebooks_for(code: str) -> dict[str, str]:
    """The shipped rulebooks by market, with the country's VAT and the language of its regulator."""
    country, sources = country_profile(code), {}
    rates = "".join(f'    {{ from = {day}, percent = "{percent}" }},\n' for day, percent in country.vat)
    for source in shipped_rulebooks():
        rules = parse_rulebook(source)
        own = re.sub(r'(?m)^language = ".*"$', f'language = "{country.report_language}"', source)
        if rules.is_for_commodities and rules.procurement:
            own = re.sub(r"(?ms)^vat = \[\n.*?^\]", f"vat = [\n{rates}]", own)
        sources[rules.market] = own
    return sources

"""Which region a place of delivery is in. Buyers write places freely, so it is read from their words."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from auctions.search.words import words_in

_STREET = re.compile(
    r"\b(?:ул|улица|пр|проспект|мкр|микрорайон|шоссе|трасса) \w+|\w+ (?:көшесі|даңғылы|street)"
)
_KATO = re.compile(r"\b([0-9]{2})[0-9]{7}\b")


@dataclass(frozen=True)
class Region:
    names: dict[str, str]
    """By language."""
    named: re.Pattern[str]

    def name_in(self, language: str) -> str:
        return self.names.get(language, self.names["en"])


@cache
def regions_of(country: str) -> dict[str, Region]:
    """By code. Empty for a country whose regions are not listed."""
    listed = tomllib.loads((files("auctions.search") / "regions.toml").read_text("utf-8")).get(country, {})
    return {code: Region(one["names"], re.compile(rf"\b(?:{one['named']})")) for code, one in listed.items()}


def regions_in(country: str, places: str) -> set[str]:
    """Places are parted by semicolons or line ends. In each, the first name that is no street's counts."""
    regions, codes = regions_of(country), set[str]()
    for place in re.split("[;\n]", places):
        text = _STREET.sub("", " ".join(words_in(place)))
        found = [
            (at.start(), -at.end(), code) for code, one in regions.items() if (at := one.named.search(text))
        ]
        codes.update([min(found)[2]] if found else regions.keys() & _KATO.findall(text))
    return codes

"""Any text, made fit to print.

PDF/A refuses a character that no font can draw, and a name must never block a document. Such a character
is printed as its code, like [U+4E2D], so that nothing is lost unseen.
"""

import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import lru_cache

from typst import TypstError

from reporting.printing.typesetter import typeset

# What the main font is known to have: Latin, Cyrillic, and the marks of ordinary business text.
_UNUSUAL = re.compile(r"[^\n -~\xa0-\xac\xae-\u017f\u0400-\u0482\u048a-\u04ff–—‘’“”„…‰€₴₸₽№−\u202f]")
_LINE_BREAK = re.compile(r"\r\n?|[\v\f\x85\u2028\u2029]")
_JOINER = "\N{ZERO WIDTH JOINER}"
# Invisible or not letters by category, but part of the character before: joiners, skin tones, flag tags.
_EXTENDER = re.compile(r"[\u200c\u200d\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]")
_FLAG = re.compile(r"[\U0001f1e6-\U0001f1ff]{2}")
# Controls, marks that hide or reorder text, surrogates, and private use, which means nothing outside a font.
_NEVER_DRAWN = frozenset({"Cc", "Cf", "Cs", "Co"})
# The longest emoji has ten code points. A taller pile of accents would cover the lines around it.
_LONGEST_CLUSTER = 10
# Trying a sign takes milliseconds. No alphabet has this many; a text's further signs get stand-ins untried.
_MOST_SIGNS = 300
_ANY_TIME = datetime(2000, 1, 1, tzinfo=UTC)


def printable(text: str) -> str:
    """The text with a stand-in for each character that cannot be drawn."""
    text = _tidy(text)
    if not _UNUSUAL.search(text):
        return text
    clusters = list(_clusters(text))
    unusual = [cluster for cluster in dict.fromkeys(clusters) if _UNUSUAL.search(cluster)]
    drawn = {cluster: _drawn(cluster) for cluster in unusual[:_MOST_SIGNS]}
    return "".join(drawn.get(cluster) or plain(cluster) for cluster in clusters)


def plain(text: str) -> str:
    """The text with a stand-in for all but Latin and Cyrillic. This always prints."""
    return _UNUSUAL.sub(lambda found: _stand_in(found[0]), _tidy(text))


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", _LINE_BREAK.sub("\n", text).replace("\t", " "))


def _stand_in(characters: str) -> str:
    return "".join(f"[U+{ord(character):04X}]" for character in characters)


def _clusters(text: str) -> Iterator[str]:
    """The runs that are drawn as one sign: a letter with its accents, a flag, a joined emoji."""
    cluster = ""
    for character in text:
        if cluster and not _continues(cluster, character):
            yield cluster
            cluster = ""
        cluster += character
    yield cluster


def _continues(cluster: str, character: str) -> bool:
    if unicodedata.category(cluster[0]) in _NEVER_DRAWN:
        return False
    category = unicodedata.category(character)
    joined = cluster.endswith(_JOINER) and category in ("So", "Sm")
    return (
        joined
        or category[0] == "M"
        or bool(_EXTENDER.match(character) or _FLAG.fullmatch(cluster + character))
    )


def _drawn(cluster: str) -> str:
    if not _UNUSUAL.search(cluster):
        return cluster
    if unicodedata.category(cluster[0]) in _NEVER_DRAWN:
        return _stand_in(cluster)
    if len(cluster) <= _LONGEST_CLUSTER and _can_draw(cluster):
        return cluster
    base, rest = cluster[0], cluster[1:]
    return _drawn(base) + _stand_in(rest) if rest else _stand_in(base)


@lru_cache(maxsize=16_384)
def _can_draw(cluster: str) -> bool:
    """Typst is asked, since a font's list of characters does not say which of them combine."""
    try:
        typeset("specimen", cluster, _ANY_TIME)
    except TypstError:
        return False
    return True

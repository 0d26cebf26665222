"""From words to the terms that are stored and searched. Two forms of a word share at least one term.

A text does not say which language it is in, so a Cyrillic word is read both as Russian and as Kazakh.
"""

import re
import threading
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from Stemmer import Stemmer

LONGEST_WORD = 40
SHORTEST_MISTYPED = 4
CODE_MARK, REGION_MARK = "№", "§"
"""They begin terms that no word can give."""

_WORD = re.compile(r"[^\W_]+")
_PARTED_NUMBER = re.compile(r"[0-9]+(?:[.,/-][0-9]+)+")
_CYRILLIC = re.compile("[а-яәғқңөұүһі]")
_KAZAKH_LETTER = re.compile("[әғқңөұүһі]")
_ALPHABETS = ("abcdefghijklmnopqrstuvwxyz", "абвгдежзийклмнопрстуфхцчшщъыьэюяәғқңөұүһі")
_LOOKALIKES = str.maketrans("aceikmoptxyhb", "асеікмортхунв")
_FLEETING_VOWEL = re.compile("(?<=[а-я][бвгджзклмнпрстфхцчшщ])[оеь](?=[клнцрмтб]$)")

_VOICELESS, _NASAL = "(?<=[кқпстфхцчшщбвгд])", "(?<=[мнң])"
_VOICED, _VOWEL = "(?<![кқпстфхцчшщбвгд])", "(?<=[аәеиоөұүыіэя])"
# From the end of a Kazakh noun inwards: its case, whose it is, and its number.
_KAZAKH_ENDINGS = [
    [re.compile(f"{ending}$") for ending in endings]
    for endings in (
        (
            f"{_VOICELESS}(?:т[ыі]ң|т[ыі]|т[ае]н?|қа|ке|пен)",
            f"{_VOICED}(?:[дн][ыі]ң|д[ыі]|д[ае]н?|ға|ге|[мб]ен)",
            f"{_NASAL}н[ае]н",
            f"{_VOWEL}н[ыі]",
            "(?<=[ыі])н(?:[ае]н?|д[ае])?",
        ),
        (f"{_VOWEL}(?:с[ыі]|[мң][ыі]з)", "[ыі](?:[мң][ыі]з)?"),
        ("л[ае]р", f"{_VOICED}д[ае]р", f"{_VOICELESS}т[ае]р"),
    )
]
_DEVOICED = {"б": "п", "г": "к", "ғ": "қ"}
_stemmers = threading.local()


def words_in(text: str) -> list[str]:
    """In small letters. A Cyrillic word loses the Latin letters that were typed for their twins."""
    words = _WORD.findall(unicodedata.normalize("NFKC", text).lower().replace("ё", "е"))
    return [
        (word.translate(_LOOKALIKES) if _CYRILLIC.search(word) else word)[:LONGEST_WORD] for word in words
    ]


def digits_of(code: str) -> str:
    return re.sub("[^0-9]", "", code)[:LONGEST_WORD]


def is_number(typed: str) -> bool:
    """Such as a tax number, a code or the start of one."""
    return bool(re.fullmatch(r"[0-9]+(?:[.,/-][0-9]+)*[.,-]?", typed))


def terms_in(text: str) -> set[str]:
    """A number in parts, such as a standard's, is found by a part and as a whole."""
    wholes = map(digits_of, _PARTED_NUMBER.findall(text))
    return {*wholes, *(term for word in set(words_in(text)) for term in terms_of(word))}


@lru_cache(maxsize=50_000)
def terms_of(word: str) -> frozenset[str]:
    if not word.isalpha():
        return frozenset([word])
    if not _CYRILLIC.search(word):
        return frozenset([word, stem_of(word)])
    return frozenset([word, *(term for base in _kazakh_bases(word) for term in _russian_stems(base))])


def stem_of(word: str) -> str:
    language = "russian" if _CYRILLIC.search(word) else "english"
    # A stemmer must not be shared between threads.
    if language not in vars(_stemmers):
        setattr(_stemmers, language, Stemmer(language, 0))
    stem: str = getattr(_stemmers, language).stemWord(word)
    return stem or word


def _russian_stems(word: str) -> Iterator[str]:
    """Snowball takes some nouns for verbs in one case and not in another: материал, but материалов."""
    stem = stem_of(word)
    for one in (stem, again) if len(again := stem_of(stem)) >= 4 else (stem,):
        # Уголь and угля, гайка and гаек.
        yield _FLEETING_VOWEL.sub("", re.sub("(?<=[аео])ек$", "йк", one))


def _kazakh_bases(word: str) -> set[str]:
    """Snowball has no Kazakh. Without a dictionary an ending may be part of the stem, so both are kept."""
    is_surely_kazakh, bases = bool(_KAZAKH_LETTER.search(word)), {word}
    shortest = 2 if is_surely_kazakh or word.endswith(("лар", "лер")) else 4
    for endings in _KAZAKH_ENDINGS:
        cut = {base[: found.start()] for base in bases for one in endings if (found := one.search(base))}
        bases |= {base for base in cut if len(base) >= shortest}
    if is_surely_kazakh:
        bases |= {base[:-1] + _DEVOICED[base[-1]] for base in bases - {word} if base[-1] in _DEVOICED}
    return bases


def corrections_of(word: str) -> set[str]:
    """What a word may be if one letter is missing, extra, wrong, or swapped with the next."""
    if len(word) < SHORTEST_MISTYPED or not word.isalpha():
        return set()
    letters, found = _ALPHABETS[bool(_CYRILLIC.search(word))], set[str]()
    for head, tail in ((word[:place], word[place:]) for place in range(len(word) + 1)):
        found.update((head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]))
        found.update(head + letter + rest for letter in letters for rest in (tail, tail[1:]))
    return found - {word}

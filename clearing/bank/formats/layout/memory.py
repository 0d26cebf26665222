"""What of an officer's mapping holds for the next file of the same layout."""

from collections.abc import Sequence
from typing import TypeVar

from clearing.bank.formats.layout.columns import Column
from clearing.bank.formats.layout.mapping import DEBITS, MOST_WORDS, Effect, Mapping, Meaning, key_of
from clearing.bank.formats.layout.questions import Inquiry
from clearing.bank.formats.layout.sections import Section

T = TypeVar("T")


def lasting(
    earlier: Mapping, given: Inquiry, columns: Sequence[Column], sections: Sequence[Section]
) -> Mapping:
    """A mapping may name everything, but vouches only for what the file gave an example of."""
    stated = {key_of(one.name): one.meaning for one in columns if one.is_stated and _is_shown(one)}
    words = dict(earlier.words)
    for column in columns:
        key = key_of(column.name)
        if column.effects and (column.is_stated or given.words(column.name)):
            effects = {key_of(word): effect for word, effect in column.effects.items()}
            words[key] = _newest(words.get(key, {}) | effects)
    # That the first section counts says nothing of its direction in the next file.
    titled = {
        key_of(one.name): one.effect
        for one in sections
        if given.section(one.name) and not (one.is_first and one.effect is Effect.BOOKED)
    }
    here = {key_of(one.name) for one in sections}
    return Mapping(
        columns=stated,
        words=words,
        sections=_newest({name: one for name, one in earlier.sections.items() if name not in here} | titled),
        decimal_mark=given.mapping.decimal_mark,
        month_first=given.mapping.month_first,
    )


def _is_shown(column: Column) -> bool:
    if column.meaning in DEBITS and column.heading.meaning is Meaning.DEBIT:
        return any("-" in text for text in column.filled if text.strip("- "))
    if column.meaning is column.heading.meaning:
        return column.meaning is Meaning.IBAN
    return column.meaning is not Meaning.UNUSED or any(text.strip("-0., ") for text in column.filled)


def _newest(some: dict[str, T]) -> dict[str, T]:
    return dict(list(some.items())[-2 * MOST_WORDS :])

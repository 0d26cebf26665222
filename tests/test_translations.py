from string import Formatter

import pytest

from core.base.i18n import Localizer
from core.base.text import Text, n_, p_
from tests.support.messages import TRANSLATED, catalog_of, extracted, forms, untranslated


def placeholders(template):
    return {name for _text, name, _format, _conversion in Formatter().parse(template) if name is not None}


def keys(catalog):
    return {(message.context, message.id) for message in catalog if message.id}


def test_every_message_is_translated_and_none_is_stale():
    wanted = keys(extracted())
    for catalog in map(catalog_of, TRANSLATED):
        assert (keys(catalog), untranslated(catalog)) == (wanted, []), (
            "run `make messages`, and fill in the rest"
        )


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_translation_has_the_placeholders_of_its_message(language):
    pairs = [
        (forms(one.id)[-1], text) for one in catalog_of(language) if one.id for text in forms(one.string)
    ]
    assert [message for message, text in pairs if placeholders(text) != placeholders(message)] == []


@pytest.mark.parametrize(
    ("language", "days", "said"),
    [
        ("en", 1, "1 calendar day"),
        ("en", 2, "2 calendar days"),
        ("ru", 21, "21 календарный день"),
        ("ru", 3, "3 календарных дня"),
        ("ru", 11, "11 календарных дней"),
        ("kk", 1, "күнтізбелік 1 күн"),
    ],
)
def test_a_count_chooses_its_form_also_after_being_stored(language, days, said):
    text = n_("{days} calendar day", "{days} calendar days", days=days)
    assert Localizer(language).say(Text.from_builtins(text.to_builtins())) == said


def test_a_message_stored_before_it_had_forms_or_a_context_is_still_translated():
    assert Localizer("ru").say(Text("{days} calendar days", {"days": 5})) == "5 календарных дней"
    assert Localizer("ru").say(Text("Not needed")) == "Не нужен"
    assert Localizer("ru").say(Text.from_builtins(p_("a column", "Not needed").to_builtins())) == "Не нужен"

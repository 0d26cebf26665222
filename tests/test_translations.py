from string import Formatter

import pytest

from tests.support.messages import TRANSLATED, messages, translations


def placeholders(template):
    return {name for _text, name, _format, _conversion in Formatter().parse(template) if name is not None}


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_message_is_translated_and_none_is_stale(language):
    translated = {message for message, text in translations(language).items() if text}
    assert translated == set(messages()), "run `make messages`, then fill in the empty entries"


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_translation_has_the_placeholders_of_its_message(language):
    pairs = translations(language).items()
    assert [message for message, text in pairs if text and placeholders(text) != placeholders(message)] == []

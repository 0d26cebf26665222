"""The languages in which an exchange speaks."""

from collections.abc import Sequence

from core.base.access import Role
from core.base.i18n import LANGUAGES, Language
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Transaction
from core.reference.data import LanguageChoice, Reference
from core.store.command import Command


def checked_languages(codes: Sequence[str]) -> str:
    """As they are stored."""
    chosen = list(dict.fromkeys(code.strip().lower() for code in codes))
    if not chosen or not set(chosen) <= LANGUAGES.keys():
        text = _("Choose at least one of these languages: {codes}.", codes=", ".join(LANGUAGES))
        raise Refusal("unknown_language", text, field="languages")
    return " ".join(chosen)


class ChooseLanguages(Command[None]):
    """Pages are offered in all of them. Documents from now on are printed in the first three."""

    caption = _("Choose the languages")
    roles = (Role.OPERATOR,)

    languages: list[Language]

    def run(self, tx: Transaction) -> None:
        tx.add(LanguageChoice(codes=checked_languages(self.languages)))
        tx.forget(Reference)

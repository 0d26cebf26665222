"""What a table leaves in doubt, and what settles it: its own figures, or a mapping (CLR-14)."""

from enum import IntEnum

from msgspec import Struct

from clearing.bank.formats.layout.mapping import Effect, Mapping, Meaning, key_of
from core.base.refusal import Refusal
from core.base.text import Text, _, joined

_MOST_QUESTIONS = 30


class Proof(IntEnum):
    """How much the file's own figures show, where they agree with its rows."""

    NONE = 0
    SUM = 1
    """The right rows and amounts were read, whichever way they went."""
    TURNOVER = 2
    """Their directions are right too."""
    BALANCES = 3
    """They are also all that happened on the account."""


class Question(Struct, frozen=True):
    text: Text
    column: str | None = None
    word: str | None = None
    section: str | None = None


class Inquiry:
    """Holds the answers that were given, and gathers the questions that they leave."""

    def __init__(self, mapping: Mapping | None, *, is_remembered: bool = False) -> None:
        self.mapping = mapping or Mapping()
        self.is_fresh = not is_remembered
        """The mapping was made for this very file, and not for an earlier one like it."""
        self._columns = {key_of(name): one for name, one in self.mapping.columns.items()}
        self._sections = {key_of(name): one for name, one in self.mapping.sections.items()}
        self._words = {
            key_of(name): {key_of(word): one for word, one in words.items()}
            for name, words in self.mapping.words.items()
        }
        self._asked: dict[tuple[str | None, ...], tuple[Question, Proof | None]] = {}

    def begin(self) -> None:
        """The next file has its own figures, and so its own questions."""
        self._asked = {}

    def column(self, name: str) -> Meaning | None:
        return self._columns.get(key_of(name))

    def words(self, column: str) -> dict[str, Effect]:
        return self._words.get(key_of(column), {})

    def section(self, name: str) -> Effect | None:
        return self._sections.get(key_of(name))

    def ask(self, question: Question, settled_by: Proof | None) -> None:
        """Of two questions about one thing, the one that is harder to settle stays."""
        key = (question.column, question.word and key_of(question.word), question.section)
        earlier = self._asked.get(key)
        if earlier is None or (earlier[1] is not None and (settled_by is None or settled_by > earlier[1])):
            self._asked[key] = (question, settled_by)

    def left_by(self, proof: Proof) -> list[Question]:
        left = [question for question, level in self._asked.values() if level is None or level > proof]
        return left[:_MOST_QUESTIONS]

    def strangers(self, columns: set[str], sections: set[str]) -> list[str]:
        """What the mapping names and the file lacks: a slip that would otherwise pass unseen."""
        columns, sections = set(map(key_of, columns)), set(map(key_of, sections))
        named = [name for name in (*self.mapping.columns, *self.mapping.words) if key_of(name) not in columns]
        return named + [name for name in self.mapping.sections if key_of(name) not in sections]


def mapping_needed(questions: list[Question]) -> Refusal:
    asked = joined([question.text for question in questions[:5]], " ")
    text = _("{questions} The file needs a mapping.", questions=asked)
    return Refusal("mapping_needed", text, rule="CLR-14", field=questions[0].column)

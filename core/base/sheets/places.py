"""Says where in a file something is wrong."""

from core.base.refusal import Refusal
from core.base.text import Text, _


def at_line(line: int, column: str | None, cause: Text) -> Text:
    if column is None:
        return _("At line {line}: {cause}", line=line, cause=cause)
    return _("At line {line}, column “{column}”: {cause}", line=line, column=column, cause=cause)


class LineRefusal(Refusal):
    """`cause`, with its code and rule, placed in a file. `field` is the column."""

    def __init__(self, cause: Refusal, line: int, column: str | None = None) -> None:
        text = at_line(line, column, cause.text)
        super().__init__(cause.code, text, rule=cause.rule, field=column, ground=cause.ground)
        self.line = line

"""What a table's columns, words and sections were taken to mean, for an officer to confirm or correct."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import msgspec
from litestar.params import FromPath

from app.pages.bank import mapping_words as words
from app.pages.bank.words import STATEMENTS
from app.pages.fields import Seen, texts
from app.pages.forms import Entries, Form
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.statements import Mapped, confirm_mapping, examine_statement, mapping_of
from clearing.bank.accounts import list_bank_accounts
from clearing.bank.formats.layout.mapping import Mapping, key_of
from clearing.bank.formats.layout.view import Layout
from clearing.bank.statement_queries import show_statement
from clearing.bank.statements import ConfirmMapping
from core.base.refusal import Refusal, conflict
from core.base.text import Text, _

_Path = tuple[str, ...]


@dataclass(frozen=True)
class _Select:
    """Each option's value is its path in the mapping, so the form needs to know no file to be read."""

    options: list[tuple[str, Text, bool]]
    is_asked: bool


class _Selects:
    def __init__(self, layout: Layout, answers: Mapping) -> None:
        self._answers = _flat(answers)
        self._asked = {_keyed(path) for path in _asked(layout)}

    def __call__(self, labels: dict[Any, Text], taken: Any, *path: str) -> _Select:
        is_asked, answer = _keyed(path) in self._asked, self._answers.get(_keyed(path))
        first = _("Choose…") if is_asked else _("As read: {meaning}", meaning=labels[taken])
        first = labels[None] if taken is None else first
        options = [
            (json.dumps([*path, value]), label, value == answer and not is_asked)
            for value, label in labels.items()
            if value is not None
        ]
        return _Select([("", first, False), *options], is_asked)


def _keyed(path: _Path) -> _Path:
    return tuple(map(key_of, path))


def _asked(layout: Layout) -> list[_Path]:
    paths: list[_Path] = []
    for one in layout.questions:
        if one.section is not None:
            paths.append(("sections", one.section))
        elif one.column is not None:
            paths.append(("columns", one.column) if one.word is None else ("words", one.column, one.word))
    return paths


def _flat(mapping: Mapping) -> dict[_Path, object]:
    flat: dict[_Path, object] = {("columns", name): one for name, one in mapping.columns.items()}
    flat |= {("sections", name): one for name, one in mapping.sections.items()}
    flat |= {("words", name, word): one for name, own in mapping.words.items() for word, one in own.items()}
    flat |= {("decimal_mark",): mapping.decimal_mark, ("month_first",): mapping.month_first}
    return {_keyed(path): value for path, value in flat.items()}


def _answered(values: Sequence[str]) -> Mapping:
    tree: dict[str, Any] = {}
    try:
        for typed in filter(None, values):
            *path, last, value = json.loads(typed)
            branch = tree
            for step in path:
                branch = branch.setdefault(step, {})
            branch[last] = value
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise Refusal("not_an_option", _("Choose one of the options.")) from None
    return mapping_of(json.dumps(tree))


def _remembered(layout: Layout) -> Mapping:
    """To start from. A column with a new word is left open, or that word would pass unanswered."""
    if not layout.is_remembered:
        return Mapping()
    doubted = {one.column for one in layout.questions if one.word is not None}
    kept = {
        name: one
        for name, one in layout.remembered.columns.items()
        if name not in map(key_of, filter(None, doubted))
    }
    return msgspec.structs.replace(layout.remembered, columns=kept)


def _mark(mapped: Mapped, iban: str) -> str:
    """Of all that the page shows of the result."""
    return sha256(msgspec.json.encode([mapped.layout.mapping, mapped.forecast, iban])).hexdigest()


@form_page("/bank/statements/{statement_id:int}/mapping")
async def mapping_page(request: PageRequest, statement_id: FromPath[int]) -> Reply:
    request.expect(ConfirmMapping)
    shown = await request.ask(show_statement, statement_id)
    sent = await request.form() if request.method == "POST" else None
    given = None if sent is None else _answered(texts(sent, "answer"))
    chosen = "" if sent is None else "".join(texts(sent, "iban")[:1])
    examined, mapped = await examine_statement(request, statement_id, chosen, given)
    layout, mark = mapped.layout, _mark(mapped, examined.iban)
    form = Form(
        ConfirmMapping.caption, [Seen("shown", _("Result"), initial=mark, optional=True)], back="/bank"
    )
    values: dict[str, Any] = {
        "statement": shown,
        "badge": STATEMENTS[shown.state],
        "mapped": mapped,
        "select": _Selects(layout, _remembered(layout) if given is None else given),
        "words": words,
        "accounts": await request.ask(list_bank_accounts),
        "iban": examined.iban,
    }

    async def act(entries: Entries) -> Reply:
        if sent is None or not texts(sent, "confirm"):
            return await request.page("bank/mapping.html", form=form, **values)
        if layout.questions or mapped.fault:
            raise Refusal("mapping_needed", _("Settle what is listed below first."), rule="CLR-14")
        if entries["shown"] != mark:
            raise conflict("result_changed", _("The result has changed. Check it, and confirm again."))
        new_id = await confirm_mapping(request, statement_id, examined)
        return request.go(
            f"/bank/statements/{new_id}", _("The mapping is remembered for this bank's layout.")
        )

    return await request.handle(form, act, "bank/mapping.html", **values)


ROUTES = (mapping_page,)

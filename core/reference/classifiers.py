"""The codes of goods. Until the operator imports a classifier, only their form is checked."""

import re
from collections.abc import Collection
from enum import StrEnum

from msgspec import Struct
from sqlalchemy import UniqueConstraint
from sqlmodel import col, delete, func, select

from core.base import inputs
from core.base.access import USERS, Role
from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.sheets.reading import read_table
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.store.columns import Record, one_of
from core.store.command import Command, Opaque
from core.store.paging import PageQuery
from core.store.steps import WorkStep, add_step

MOST_CODES = 200_000
MOST_SUGGESTIONS = 20
_CODES_IN_A_STEP = 2000


class Scheme(StrEnum):
    ENS_TRU = "ens_tru"
    TN_VED = "tn_ved"
    CPV = "cpv"


SCHEME_NAMES = {Scheme.ENS_TRU: "ЕНС ТРУ", Scheme.TN_VED: "ТН ВЭД", Scheme.CPV: "CPV"}
_FORMS = {
    Scheme.ENS_TRU: re.compile(r"[0-9]{6}\.[0-9]{3}\.[0-9]{6}"),
    Scheme.TN_VED: re.compile(r"[0-9]{10}"),
    Scheme.CPV: re.compile(r"[0-9]{8}-[0-9]"),
}
_HEADINGS = {
    "code": ("код", "коды", "код енс тру", "код тн вэд", "cpv", "cpv code"),
    "name": ("description", "наименование", "название", "атауы", "аталышы", "найменування", "назва"),
}


class ClassifierEntry(Record, table=True):
    __tablename__ = "classifier_entry"
    __table_args__ = (UniqueConstraint("scheme", "code"),)

    scheme: Scheme = one_of(Scheme)
    code: str
    name: str


class CodeView(Struct):
    scheme: Scheme
    code: str
    name: str


def scheme_of(code: str) -> Scheme | None:
    return next((scheme for scheme, form in _FORMS.items() if form.fullmatch(code)), None)


def checked_code(typed: str, field: str = "code") -> str:
    code = "".join(typed.split())
    # A spreadsheet drops the zero with which the first nine chapters of ТН ВЭД begin.
    code = code.zfill(10) if re.fullmatch(r"[0-9]{9}", code) else code
    if scheme_of(code) is None:
        text = _(
            "“{value}” is no code of ЕНС ТРУ (192026.510.000000), ТН ВЭД (2710194210) or CPV (09134200-9).",
            value=excerpt(typed),
        )
        raise Refusal("bad_code", text, rule="TND-2", field=field)
    return code


def unlisted(context: Context, codes: Collection[str]) -> set[str]:
    """Those that their classifier lacks, if that has been imported."""
    missing: set[str] = set()
    for scheme in set(filter(None, map(scheme_of, codes))):
        listed = select(ClassifierEntry.code).where(ClassifierEntry.scheme == scheme)
        if context.session.exec(listed.limit(1)).first() is not None:
            own = sorted(code for code in set(codes) if scheme_of(code) is scheme)
            missing |= set(own)
            for at in range(0, len(own), _CODES_IN_A_STEP):
                some = col(ClassifierEntry.code).in_(own[at : at + _CODES_IN_A_STEP])
                missing -= set(context.session.exec(listed.where(some)))
    return missing


def not_listed(code: str, field: str = "code") -> Refusal:
    return Refusal(
        "unknown_code", _("The classifier has no code {code}.", code=code), rule="TND-2", field=field
    )


def suggest_codes(context: Context, words: str) -> list[CodeView]:
    """By the beginning of a code, or by words of a name."""
    context.actor.require(USERS)
    typed = inputs.line(words, "search", optional=True)
    by_code = col(ClassifierEntry.code).startswith(typed, autoescape=True)
    query = select(ClassifierEntry).where(by_code | PageQuery(typed).matches(ClassifierEntry.name))
    found = context.session.exec(query.order_by(col(ClassifierEntry.code)).limit(MOST_SUGGESTIONS))
    return [CodeView(one.scheme, one.code, one.name) for one in found]


def count_codes(context: Context) -> dict[Scheme, int]:
    context.actor.require(USERS)
    counted = select(ClassifierEntry.scheme, func.count()).group_by(col(ClassifierEntry.scheme))
    return dict.fromkeys(Scheme, 0) | {Scheme(one): count for one, count in context.session.exec(counted)}


class ClassifierFile(Opaque):
    def __init__(self, names: dict[str, str], warnings: list[Text]) -> None:
        self.names, self.warnings = names, warnings

    def summary(self) -> dict[str, object]:
        return {"codes": len(self.names), "first": min(self.names), "last": max(self.names)}


def read_classifier(content: bytes) -> ClassifierFile:
    """It blocks: keep it off the event loop."""
    table, names = read_table(content, ("code", "name"), aliases=_HEADINGS), {}
    if not 0 < len(table.rows) <= MOST_CODES:
        raise Refusal(
            "out_of_range", _("A classifier has from 1 to {most} codes.", most=MOST_CODES), field="file"
        )
    for row in table.rows:
        typed, name = row.text("code"), row.name("name")[: inputs.LONGEST_NAME]
        try:
            names[checked_code(typed)] = inputs.line(name, "name")
        except Refusal as cause:
            raise row.refusal(cause.field, cause) from None
    return ClassifierFile(names, table.warnings)


class ImportClassifier(Command[int]):
    """Adds codes, and renames those that are there. It drops none, as items may bear them."""

    caption = _("Import a classifier")
    roles = (Role.OPERATOR,)
    in_steps = True

    file: ClassifierFile

    def run(self, tx: Transaction) -> int:
        pairs = list(self.file.names.items())
        for at in range(0, len(pairs), _CODES_IN_A_STEP):
            add_step(tx, "classifier", AddCodes(dict(pairs[at : at + _CODES_IN_A_STEP])))
        return len(pairs)


class AddCodes(WorkStep):
    stored_name = "AddCodes"

    names: dict[str, str]

    def run(self, tx: Transaction) -> None:
        same = (col(ClassifierEntry.scheme).in_(list(Scheme)), col(ClassifierEntry.code).in_(self.names))
        tx.session.exec(delete(ClassifierEntry).where(*same))
        for code, name in self.names.items():
            tx.append(ClassifierEntry, scheme=scheme_of(code), code=code, name=name)

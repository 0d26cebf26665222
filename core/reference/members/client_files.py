"""Reading and checking a table of a member's clients."""

import re
from dataclasses import dataclass

from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.sheets.places import LineRefusal
from core.base.sheets.reading import read_table
from core.base.sheets.row import Row
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.companies import Details, visible_member
from core.reference.members.importing import check_all, check_count, company_of

COLUMNS = ("name", "tax_id", "address", "iban", "bank", "country", "vat_registered", "bic", "kbe", "knp")
HEADINGS = {
    "name": (
        "company",
        "company name",
        "client",
        "наименование",
        "название",
        "клиент",
        "атауы",
        "назва",
        "найменування",
        "клієнт",
        "аталышы",
        "кардар",
    ),
    "tax_id": (
        "tax number",
        "bin",
        "iin",
        "bin/iin",
        "бин",
        "иин",
        "бин/иин",
        "бсн",
        "жсн",
        "бсн/жсн",
        "єдрпоу",
        "рнокпп",
        "податковий номер",
        "инн",
        "исн",
        "салык номери",
    ),
    "address": ("адрес", "мекенжай", "мекенжайы", "адреса", "дарек", "дареги"),
    "iban": ("bank account", "иик", "жск", "расчетный счет", "расчётный счёт", "рахунок", "эсеп"),
    "bank": ("банк",),
    "bic": ("swift", "bank bic", "бик", "бик банка", "бск", "мфо"),
    "kbe": ("кбе", "бек"),
    "knp": ("кнп", "тмк"),
    "country": ("страна", "ел", "країна", "өлкө"),
    "vat_registered": (
        "vat",
        "vat payer",
        "registered for vat",
        "ндс",
        "плательщик ндс",
        "ққс",
        "ққс төлеуші",
        "пдв",
        "платник пдв",
        "кнс",
    ),
}
_ANSWERS = dict.fromkeys(
    ("yes", "y", "true", "1", "да", "истина", "иә", "так", "ооба"), True
) | dict.fromkeys(("no", "n", "false", "0", "нет", "ложь", "жоқ", "ні", "жок"), False)
_DIGITS = {"KZ": 12, "KG": 14, "UA": 8}
_MOST_LOST_ZEROS = 3

Line = tuple[int, Details | Refusal]
"""A line's number in the file, with its client or what is wrong with it."""


@dataclass(frozen=True)
class ClientFile:
    lines: list[Line]
    warnings: list[Text]


def read_clients(data: bytes, home_country: str) -> ClientFile:
    """It blocks: keep it off the event loop."""
    table, lines = read_table(data, COLUMNS[:3], COLUMNS[3:], aliases=HEADINGS), list[Line]()
    check_count(len(table.rows))
    for row in table.rows:
        try:
            lines.append((row.line, details_in(row, home_country)))
        except Refusal as refusal:
            lines.append((row.line, refusal))
    return ClientFile(lines, table.warnings)


def check_clients(context: Context, member_code: str, lines: list[Line]) -> list[Line]:
    """As registering each would, and stores nothing."""
    context.actor.require({Role.OPERATOR, Role.MEMBER_ADMIN})
    member = visible_member(context, member_code, "member")
    read = [details for _number, details in lines if isinstance(details, Details)]
    clients = iter(check_all(context, member, read))
    seen, checked = dict[tuple[str, str], int](), list[Line]()
    for number, details in lines:
        client = details if isinstance(details, Refusal) else next(clients)
        if (
            not isinstance(client, Refusal)
            and (first := seen.setdefault(company_of(client), number)) != number
        ):
            text = _("The same company is at line {line}.", line=first)
            client = conflict("already_registered", text, field="tax_id")
        if isinstance(client, Refusal) and client is not details:
            details = LineRefusal(client, number, client.field)
        checked.append((number, details))
    return checked


def details_in(row: Row, home_country: str) -> Details:
    optional = {
        column: row.text(column) for column in COLUMNS[3:] if row.has(column) and column != "vat_registered"
    }
    name, typed = row.text("name"), row.text("tax_id")
    for column, number in (("tax_id", typed), ("iban", optional.get("iban", ""))):
        # A number cell keeps 15 digits, and a Kyrgyz account has 16.
        if re.fullmatch(r"[0-9][.,][0-9]+E\+?[0-9]+", number, re.IGNORECASE) or (
            row.is_number(column) and len(number) > 15
        ):
            text = _(
                "The spreadsheet has shortened this number, and its last digits are lost. Format the column "
                "as text."
            )
            raise row.refusal(column, Refusal("bad_identifier", text, rule="MEM-8"))
    # A spreadsheet takes a tax number for a number, and drops the zeros that it starts with.
    digits = re.sub(r"[.,]0+$", "", typed)
    width = _DIGITS.get(optional.get("country", home_country).upper(), 0)
    is_short = digits.isascii() and digits.isdigit() and len(digits) >= width - _MOST_LOST_ZEROS
    return Details(
        name=name,
        tax_id=digits.zfill(width) if is_short else typed,
        address=row.text("address"),
        vat_registered=_is_registered(row),
        **optional,
    )


def _is_registered(row: Row) -> bool | None:
    if not row.has("vat_registered"):
        return None
    if (answer := _ANSWERS.get(row.text("vat_registered").casefold())) is None:
        raise row.refusal("vat_registered", Refusal("not_yes_or_no", _("Write yes or no."), rule="CLR-13"))
    return answer

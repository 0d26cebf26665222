"""What every kind of document has: letterhead, number, page numbers and signature block.

`templates/frame.typ` draws it. A kind of document brings its own template and the data for its body.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from io import BytesIO
from typing import TypeAlias
from zoneinfo import ZoneInfo

import segno
from typst import TypstError

from core.base.i18n import Language, Localizer
from core.base.text import Text, _
from reporting.printing.lettering import plain, printable
from reporting.printing.typesetter import Attached, typeset

# Kazakhstan's. A frame has its own exchange's.
LANGUAGE_ORDER: tuple[Language, ...] = ("kk", "ru", "en")
# A page has room for one form of each figure and date. All the languages but English share this one.
_FIGURES: Language = "ru"

# A `Text` reaches the template as its translations. There are no numbers: Typst would make them floats.
Data: TypeAlias = str | bool | Text | Sequence["Data"] | Mapping[str, "Data"] | None


@dataclass(frozen=True)
class Frame:
    title: Text
    number: str
    exchange_name: str
    zone: str
    sandbox: bool
    officer: str
    issued_at: datetime
    site: str = ""
    """Its address, for the QR code."""
    tax_id: str = ""
    signed_last: bool = False
    """Whether it is printed for others to sign before the exchange does."""
    for_national_keys: bool = False
    """Whether it is printed for others alone to sign, with signatures that stay beside it."""
    languages: tuple[Language, ...] = LANGUAGE_ORDER


def figure(value: Decimal) -> str:
    return Localizer(_FIGURES).number(value)


def day(value: date) -> str:
    return f"{value:%d.%m.%Y}"


def local_time(value: datetime, zone: str) -> str:
    return f"{value.astimezone(ZoneInfo(zone)):%d.%m.%Y %H:%M:%S}"


def moment(value: datetime, zone: str) -> str:
    return f"{Localizer(_FIGURES, ZoneInfo(zone)).moment(value, seconds=True)} ({zone})"


def in_one_line(text: Text, languages: Sequence[Language] = LANGUAGE_ORDER) -> str:
    """For a value, where a label would get a line for each language."""
    return " / ".join(dict.fromkeys(_translations(text, languages)))


def in_three_lines(text: Text, languages: Sequence[Language] = LANGUAGE_ORDER) -> str:
    """For a value that is a whole sentence."""
    return "\n".join(dict.fromkeys(_translations(text, languages)))


def print_document(
    template: str,
    frame: Frame,
    body: Mapping[str, Data],
    attached: Sequence[Attached] = (),
    *,
    tagged: bool = True,
) -> bytes:
    def lettered(letter: Callable[[str], str]) -> Data:
        parts = {"frame": _frame_data(frame), **body}
        drawn = {name: _lettered(part, letter, frame.languages) for name, part in parts.items()}
        return {"attached": [file.name for file in attached], "languages": frame.languages, **drawn}

    try:
        return typeset(template, lettered(printable), frame.issued_at, attached, tagged=tagged)
    except TypstError:
        # Characters that can each be drawn may still fail side by side, when they come from different fonts.
        return typeset(template, lettered(plain), frame.issued_at, attached, tagged=tagged)


def print_stamp(name: str, company: str, at: datetime, zone: str) -> bytes:
    """What a party's signature shows."""
    data = {"name": name, "company": company, "at": moment(at, zone)}
    try:
        return typeset("stamp", _lettered(data, printable), at)
    except TypstError:
        return typeset("stamp", _lettered(data, plain), at)


@cache
def _qr_code(address: str) -> str:
    """As SVG."""
    output = BytesIO()
    segno.make_qr(address, error="m").save(output, kind="svg", xmldecl=False, nl=False, border=0, dark="#000")
    return output.getvalue().decode()


def _frame_data(frame: Frame) -> Data:
    return {
        "title": frame.title,
        "number": frame.number,
        "exchange": frame.exchange_name,
        "details": " · ".join(filter(None, (frame.tax_id, frame.site))),
        "demo": _("Demo: this document has no legal force") if frame.sandbox else None,
        "signature": _awaited_signatures(frame) if frame.for_national_keys else _signature(frame),
    }


def _signature(frame: Frame) -> Data:
    after_parties = _("The exchange adds its electronic digital signature after both parties")
    dated = _("Drawn up on") if frame.signed_last else _("Date of issue")
    return {
        "heading": after_parties if frame.signed_last else _("Signed with an electronic digital signature"),
        "rows": [
            (_("Authorised officer of the exchange"), frame.officer),
            (dated, moment(frame.issued_at, frame.zone)),
        ],
        "qr": _qr_code(f"{frame.site}/verify") if frame.site else None,
        "check": _(
            "The signature is in the PDF file, not on a printout. Check the file on the /verify page of "
            "the exchange's site, or run {command}",
            command="birzha verify",
        ),
    }


def _awaited_signatures(frame: Frame) -> Data:
    return {
        "heading": _("For signing with national keys"),
        "rows": [(_("Drawn up on"), moment(frame.issued_at, frame.zone))],
        "qr": None,
        "check": _("Each signature is a CMS file of its own. Without it, this file proves nothing."),
    }


def _translations(text: Text, languages: Sequence[Language]) -> list[str]:
    return [Localizer(language).say(text) for language in languages]


def _lettered(data: Data, letter: Callable[[str], str], languages: Sequence[Language] = ()) -> Data:
    match data:
        case str():
            return letter(data)
        case Text():
            return _lettered(_translations(data, languages), letter)
        case Mapping():
            return {name: _lettered(part, letter, languages) for name, part in data.items()}
        case Sequence():
            return [_lettered(part, letter, languages) for part in data]
        case _:
            return data

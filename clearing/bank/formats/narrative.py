"""MT940's field :86:, which each bank fills in its own way: plain text, `?20` subfields or `/REMI/` codes."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from msgspec.structs import replace

from clearing.bank.formats.figures import account_of, one_line
from clearing.bank.formats.values import Entry

_FULL_ROWS = (61, 65)
_SUBFIELDS = re.compile(r"[0-9]{3}([?>~<^])[0-9]{2}")
_FULL_SUBFIELD = 27
_CODE = re.compile(
    r"/(REMI|NZP|ASSIGN|EREF|NAME|IBAN|ORDP|BENM|CNTP|IDN|BIC|TRTP|MARF|CSID|ADDR|PURP|RTRN|KNP|"
    r"IRS|SECO|RNN|NUM|DATE|VO|SEND|PSO|PRT|BCLASS|CHIEF|MAINBK|ULTD|ULTC|PREF|OCMT|CHGS|EXCH)/"
)
_KEYWORD = re.compile(r"(?:EREF|KREF|MREF|CRED|DEBT|SVWZ|ABWA|ABWE|COAM|OAMT|IBAN|BIC|PURP)\+")
_TAX_ID = re.compile(r"\b(?:BIN|IIN|INN|БИН|ИИН|ИНН)[ :/]*([0-9]{10,14})\b", re.IGNORECASE)
_IBAN = re.compile(r"\b[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}\b")


def read_narrative(entry: Entry, rows: list[str]) -> Entry:
    if found := _SUBFIELDS.match(rows[0]):
        return _from_subfields(entry, rows, found[1])
    text = _unwrapped(rows)
    _before, *parts = _CODE.split(text)
    coded = {code: value.strip("/ ") for code, value in zip(parts[::2], parts[1::2], strict=True)}
    purpose = one_line(
        next(
            (coded[code] for code in ("REMI", "NZP", "ASSIGN") if coded.get(code)), _CODE.sub(r" \g<0>", text)
        )
    )
    party = " ".join(
        coded.get(code, "") for code in ("IBAN", "CNTP", "ORDP" if entry.amount_minor > 0 else "BENM")
    )
    # Plain text is the payer's own, and may name anybody: only a single number is taken for the payer's.
    tax_ids, ibans = (set(pattern.findall(party if coded else text)) for pattern in (_TAX_ID, _IBAN))
    return replace(
        entry,
        purpose=purpose.removeprefix("USTD//") or entry.purpose,
        document=entry.document or coded.get("EREF", "").replace("NOTPROVIDED", ""),
        counterparty=one_line(coded.get("NAME", "")),
        counterparty_tax_id=coded.get("IDN") or (tax_ids.pop() if len(tax_ids) == 1 else ""),
        counterparty_account=ibans.pop() if len(ibans) == 1 else "",
    )


def _unwrapped(rows: list[str]) -> str:
    """A full row was cut wherever it ended, maybe inside an account's code. A shorter one ends a word."""
    return _put_together(rows, lambda row, _next: len(row) in _FULL_ROWS)


def _put_together(pieces: Sequence[str], is_cut: Callable[[str, str], bool]) -> str:
    """A keyword or a code begins something new, however the piece before it ends."""
    return "".join(
        piece
        if (is_cut(piece, following) or piece.endswith("-"))
        and not (_KEYWORD.match(following) or _CODE.match(following))
        else f"{piece} "
        for piece, following in pairwise([*pieces, ""])
    )


def _is_cut_subfield(piece: str, following: str) -> bool:
    return len(piece) >= _FULL_SUBFIELD or (piece[-1:].isalpha() and following[:1].islower())


def _from_subfields(entry: Entry, rows: list[str], mark: str) -> Entry:
    def is_cut(row: str, following: str) -> bool:
        """Also inside the number of a subfield."""
        return (
            len(row) in _FULL_ROWS
            or mark in row[-2:] + following[:1]
            or _is_cut_subfield(row[-1:], following)
        )

    text = _put_together(rows, is_cut).rstrip()
    _code, *parts = re.split(rf"{re.escape(mark)}([0-9]{{2}})", text)
    values = dict(zip(map(int, parts[::2]), parts[1::2], strict=True))

    def joined(*numbers: int) -> str:
        pieces = [values[number] for number in numbers if number in values]
        return one_line(_KEYWORD.sub(r" \g<0>", _put_together(pieces, _is_cut_subfield)))

    return replace(
        entry,
        purpose=joined(*range(20, 30), *range(60, 66)) or joined(0),
        counterparty=joined(32, 33),
        counterparty_account=account_of(joined(38) or joined(31)),
    )

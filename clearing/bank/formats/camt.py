"""ISO 20022 camt.053, versions 02 to 08. Only booked entries count."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from io import BytesIO
from typing import Any

from lxml import etree
from msgspec.structs import replace

from clearing.bank.formats import figures
from clearing.bank.formats.figures import account_of, at_line, damaged, lacks, minor_of, one_line, unreadable
from clearing.bank.formats.options import Options
from clearing.bank.formats.values import BankFile, Entry, Format, Statement
from core.base.refusal import Refusal
from core.base.text import _

_DECLARATION = re.compile(r"<\?xml[^>]*\?>", re.IGNORECASE)
_ZONED_TIME = re.compile(r"T(?!24)[0-9:.]+(?:Z|[+-][0-9:]+)$")
_COUNT = re.compile(r"[0-9]{1,15}")
_SIGNS = {"CRDT": 1, "DBIT": -1}
_REPEATED = frozenset({"TxDtls", "Bal"})
_AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")


@dataclass
class _Node:
    """The texts under an element, by their paths without namespaces. A currency is under `path@`."""

    line: int
    texts: dict[str, list[str]] = field(default_factory=dict)
    parts: list["_Node"] = field(default_factory=list)

    @classmethod
    def of(cls, element: Any) -> "_Node":
        node = cls(element.sourceline)
        node._gather(element, "")
        return node

    def _gather(self, element: Any, prefix: str) -> None:
        for child in element:
            name = child.tag.rpartition("}")[2]
            if name in _REPEATED:
                self.parts.append(_Node.of(child))
            elif len(child):
                # Since version 07 a party is wrapped in one more element.
                self._gather(child, prefix if name == "Pty" else f"{prefix}{name}/")
            elif child.text:
                self.texts.setdefault(prefix + name, []).append(child.text.strip())
                if currency := child.get("Ccy"):
                    self.texts[f"{prefix}{name}@"] = [currency]

    def first(self, *paths: str) -> str:
        return next((self.texts[path][0] for path in paths if path in self.texts), "")

    def all(self, *paths: str) -> list[str]:
        return [text for path in paths for text in self.texts.get(path, ())]

    def day(self, *paths: str, zone: tzinfo | None) -> date | None:
        typed = self.first(*paths)
        try:
            if _ZONED_TIME.search(typed):
                return figures.local_day(datetime.fromisoformat(typed), zone)
            return date.fromisoformat(typed[:10]) if typed else None
        except ValueError:
            raise unreadable(typed) from None

    def signed_minor(self) -> int:
        amount, sign = self.first("Amt"), _SIGNS.get(self.first("CdtDbtInd").upper())
        if not amount or sign is None:
            raise lacks("CdtDbtInd" if amount else "Amt")
        return sign * abs(minor_of(amount))


def read_camt(text: str, options: Options | None = None) -> BankFile:
    if found := re.search(r"<!(DOCTYPE|ENTITY)", text):
        line = text.count("\n", 0, found.start()) + 1
        raise damaged(_("An XML file with a document type or entities is not accepted."), line)
    if "CstmrCdtTrfInitn>" in text[:5000]:
        return BankFile(format=Format.CAMT053, statements=[], is_payment_orders=True)
    # The text is decoded already, whatever its declaration says.
    content = BytesIO(_DECLARATION.sub("", text, count=1).encode())
    try:
        statements = list(_statements(content, options or Options()))
    except etree.XMLSyntaxError as error:
        raise damaged(_("The XML is damaged or was cut short."), error.lineno or 1) from None
    if not statements:
        raise damaged(_("This XML file is not a camt.053 statement."), 1)
    return BankFile(format=Format.CAMT053, statements=statements)


def _statements(content: BytesIO, options: Options) -> Iterator[Statement]:
    """Each entry is dropped from the tree once it is read, so that a long file takes little memory."""
    entries: defaultdict[str, list[Entry]] = defaultdict(list)
    safely = {"resolve_entities": False, "no_network": True, "remove_comments": True, "remove_pis": True}
    for _event, element in etree.iterparse(content, tag=("{*}Ntry", "{*}Stmt"), **safely):
        node = _Node.of(element)
        with at_line(node.line):
            if element.tag.endswith("Stmt"):
                yield from figures.by_currency(_statement(node, options), entries)
                entries = defaultdict(list)
            elif node.first("Sts", "Sts/Cd", "Sts/Prtry").upper() in ("BOOK", ""):
                found = _entries(node, options.zone_for(node.first("Amt@")))
                entries[node.first("Amt@")] += (entry for entry in found if entry.amount_minor)
        element.clear()


def _statement(node: _Node, options: Options) -> Statement:
    balances = {part.first("Tp/CdOrPrtry/Cd", "Tp/Cd"): part for part in node.parts}
    opening, closing = balances.get("OPBD") or balances.get("PRCD"), balances.get("CLBD")
    currency = node.first("Acct/Ccy") or (closing.first("Amt@") if closing else "")
    zone = options.zone_for(currency)
    first_day, last_day = (
        one.day("Dt/Dt", "Dt/DtTm", zone=zone) if one else None for one in (opening, closing)
    )
    return Statement(
        account=account_of(node.first("Acct/Id/IBAN", "Acct/Id/Othr/Id")),
        currency=figures.currency_of(currency),
        first_day=node.day("FrToDt/FrDtTm", zone=zone) or first_day,
        last_day=last_day or node.day("FrToDt/ToDtTm", zone=zone),
        opening_minor=opening.signed_minor() if opening else None,
        closing_minor=closing.signed_minor() if closing else None,
    )


def _entries(node: _Node, zone: tzinfo | None) -> Iterator[Entry]:
    """A batch is split if its parts add up to it. Otherwise it is nobody's in particular (CLR-14)."""
    minor, reference = node.signed_minor(), node.first("AcctSvcrRef")
    day = node.day("BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm", zone=zone)
    if day is None:
        raise lacks("BookgDt")
    amounts = [_part_minor(part, node, minor) for part in node.parts]
    counted = sum(int(count) for count in node.all("NtryDtls/Btch/NbOfTxs") if _COUNT.fullmatch(count))
    if amounts[1:] and all(amounts) and sum(amounts) == minor:
        for place, (part, amount) in enumerate(zip(node.parts, amounts, strict=True), 1):
            yield _entry(node, part, day, amount, reference and f"{reference}/{place}")
    elif amounts[1:] or (counted > 1 and amounts != [minor]) or _is_only_a_part(node, amounts, minor):
        yield replace(_entry(node, _Node(node.line), day, minor, reference), is_batch=True)
    else:
        only = node.parts[0] if node.parts else _Node(node.line)
        yield _entry(node, only, day, minor, reference or only.first("Refs/AcctSvcrRef"))


def _is_only_a_part(node: _Node, amounts: list[int], minor: int) -> bool:
    """A bank's charges make an entry less than the payment if it comes in, and more if it goes out."""
    if not amounts or amounts[0] == 0 or abs(amounts[0]) >= abs(minor):
        return False
    has_charges = any(path.startswith("Chrgs/") for one in (node, *node.parts) for path in one.texts)
    return minor > 0 or not has_charges


def _part_minor(part: _Node, whole: _Node, whole_minor: int) -> int:
    """Zero if it gives no amount in the entry's currency."""
    sign = _SIGNS.get(part.first("CdtDbtInd"), 1 if whole_minor > 0 else -1)
    path = next((path for path in _AMOUNTS if part.first(f"{path}@") == whole.first("Amt@")), "")
    try:
        return sign * minor_of(part.first(path))
    except Refusal:
        return 0


def _entry(node: _Node, part: _Node, day: date, minor: int, reference: str) -> Entry:
    is_reversal = node.first("RvslInd").lower() in ("true", "1")
    # A reversal keeps the roles of the payment that it takes back.
    other = "RltdPties/Dbtr" if (minor > 0) != is_reversal else "RltdPties/Cdtr"
    remitted = part.all("RmtInf/Ustrd", "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/AddtlRmtInf")
    return Entry(
        line=part.line if node.parts[1:] else node.line,
        day=day,
        amount_minor=minor,
        purpose=one_line(*remitted or [part.first("AddtlTxInf") or node.first("AddtlNtryInf")]),
        reference=reference,
        document=part.first("Refs/EndToEndId").replace("NOTPROVIDED", ""),
        counterparty=one_line(part.first(f"{other}/Nm")),
        counterparty_tax_id=part.first(f"{other}/Id/OrgId/Othr/Id", f"{other}/Id/PrvtId/Othr/Id"),
        counterparty_account=account_of(part.first(f"{other}Acct/Id/IBAN", f"{other}Acct/Id/Othr/Id")),
        is_reversal=is_reversal,
    )

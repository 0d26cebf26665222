"""The report on a deal that each side gets (DOC-1)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Literal

from clearing.deals import vat_label
from core.base.i18n import Language
from core.base.text import Text, _
from core.reference.terms.wording import FIGURES_PREVAIL, TermLine
from reporting.printing.frame import (
    LANGUAGE_ORDER,
    Data,
    Frame,
    figure,
    in_one_line,
    moment,
    print_document,
)
from reporting.printing.words import sum_in_words


@dataclass(frozen=True)
class Party:
    member_name: str
    member_code: str
    client_name: str | None  # None: a dealer, for itself
    account: str
    tax_id: str
    address: str
    iban: str
    bank: str


@dataclass(frozen=True)
class DealReport:
    number: str
    exchange_name: str
    zone: str  # an IANA name
    sandbox: bool
    officer: str
    issued_at: datetime
    side: Literal["buyer", "seller", "both"]  # both: a voice deal's sheet, with the buyer as `party`
    deal_number: str
    made_at: datetime
    regime: Text
    origin: str  # such as the auction's number
    party: Party
    counterparty: Party | None  # None where the regime does not disclose it
    goods: str
    description: str
    quantity: Decimal
    unit: str
    unit_price: Decimal
    priced_per_lot: bool  # the total binds, and the unit price is worked out from it
    total: Decimal
    currency: str
    vat_percent: Decimal
    vat: Decimal
    payment_terms: str
    delivery_terms: str
    price_unit: str = ""  # by default the currency
    priced_by_rate: bool = False
    site: str = ""
    exchange_tax_id: str = ""
    vat_exempt: bool = False
    enforced: Sequence[TermLine] = ()  # with these, `payment_terms` and `delivery_terms` are notes
    languages: tuple[Language, ...] = LANGUAGE_ORDER


_LINE_TO_SIGN = "\n" + "_" * 28
_PARTY_ROWS: tuple[tuple[Text, Callable[[Party], str]], ...] = (
    (_("Trading participant"), lambda party: party.member_name),
    (_("Exchange identifier"), lambda party: party.member_code),
    (_("Client"), lambda party: party.client_name or ""),
    (_("Trading account"), lambda party: party.account),
    (_("Tax number"), lambda party: party.tax_id),
    (_("Address"), lambda party: party.address),
    (_("Bank"), lambda party: party.bank),
    (_("Bank account"), lambda party: party.iban),
)


def print_deal_report(report: DealReport) -> bytes:
    """PDF/A, not yet signed. The same report always gives the same bytes."""
    frame = Frame(
        title=_("Exchange deal sheet") if report.side == "both" else _("Exchange deal report"),
        number=report.number,
        exchange_name=report.exchange_name,
        zone=report.zone,
        sandbox=report.sandbox,
        officer=report.officer,
        issued_at=report.issued_at,
        site=report.site,
        tax_id=report.exchange_tax_id,
        languages=report.languages,
    )
    body = {
        "deal": _deal(report),
        "parties": _parties(report),
        "goods": _goods(report),
        "sums": _sums(report),
        "terms": _terms(report),
    }
    return print_document("deal_report", frame, body, tagged=False)


def _deal(report: DealReport) -> Data:
    rows = _filled(
        (_("Deal number"), report.deal_number),
        (_("Date and time of the deal"), moment(report.made_at, report.zone)),
        (_("Trading regime"), in_one_line(report.regime, report.languages)),
        (_("Basis of the deal"), report.origin),
        (
            _("Report issued to"),
            "" if report.side == "both" else in_one_line(_roles(report)[0], report.languages),
        ),
    )
    return {"heading": _("Deal"), "rows": rows}


def _roles(report: DealReport) -> tuple[Text, Text]:
    """The reader's own side, then the other."""
    buyer, seller = _("Buyer"), _("Seller")
    return (seller, buyer) if report.side == "seller" else (buyer, seller)


def _parties(report: DealReport) -> Data:
    own_account = in_one_line(_("For its own account"), report.languages)
    parties = [
        replace(party, client_name=party.client_name or own_account)
        for party in (report.party, report.counterparty)
        if party
    ]
    rows: list[Data] = [
        (label, *map(value_of, parties)) for label, value_of in _PARTY_ROWS if any(map(value_of, parties))
    ]
    if report.side == "both":
        rows.append((_("Trader's signature"), _LINE_TO_SIGN, _LINE_TO_SIGN))
    if report.counterparty is None:
        rows.append(
            (_("Counterparty"), in_one_line(_("Not disclosed in this trading regime"), report.languages))
        )
    return {"heading": _("Parties"), "columns": _roles(report)[: len(parties)], "rows": rows}


def _goods(report: DealReport) -> Data:
    rows = _filled((_("Name of the goods"), report.goods), (_("Description"), report.description))
    return {"heading": _("Goods and price"), "rows": rows}


def _sums(report: DealReport) -> Data:
    currency = report.currency
    vat = vat_label(report.vat_percent.normalize(), report.vat_exempt)
    notes = [_("In figures, a comma marks the decimals.")]
    if report.priced_per_lot:
        notes.insert(0, per_lot_note())
    return {
        "figures": [
            {"label": _("Quantity"), "value": figure(report.quantity), "unit": report.unit},
            {
                "label": _("Rate, % a year") if report.priced_by_rate else _("Unit price"),
                "value": figure(report.unit_price),
                "unit": report.price_unit or currency,
            },
            {"label": _("Total of the deal"), "value": figure(report.total), "unit": currency, "main": True},
            {"label": vat, "value": figure(report.vat), "unit": currency},
        ],
        "words": (
            _("Total in words"),
            "\n".join(sum_in_words(report.total, currency, language) for language in report.languages),
        ),
        "notes": notes,
    }


def per_lot_note() -> Text:
    return _(
        "The price is for the whole lot. The unit price is the total divided by the quantity, rounded to "
        "4 decimals, and is for information only."
    )


def _terms(report: DealReport) -> Data:
    rows = [(_("Payment terms"), report.payment_terms), (_("Delivery terms"), report.delivery_terms)]
    if report.enforced:
        rows = [(_("Delivery basis"), report.delivery_terms), (_("Note on payment"), report.payment_terms)]
    clauses = [*(line.text for line in report.enforced), FIGURES_PREVAIL] if report.enforced else []
    return {"heading": _("Terms"), "clauses": clauses, "rows": _filled(*rows)}


def _filled(*rows: tuple[Text, str]) -> list[Data]:
    """Without the rows that have a label and nothing else."""
    return [(label, value) for label, value in rows if value]

"""Payment orders for a bank, as 1CClientBankExchange and as ISO 20022 pain.001.001.03."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from lxml import etree
from lxml.builder import ElementMaker

from clearing.bank.formats.figures import one_line
from clearing.bank.formats.one_c import MARK
from clearing.bank.formats.values import BankParty, PaymentOrder
from core.base.money import MONEY

_PAIN = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.03"
_E = ElementMaker(namespace=_PAIN, nsmap={None: _PAIN})
_NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_BIC = re.compile(r"[A-Z]{6}[A-Z2-9][A-NP-Z0-9](?:[A-Z0-9]{3})?")
_KAZAKH_KEYS = {
    "Номер": "НомерДокумента",
    "Дата": "ДатаДокумента",
    "1": "Наименование",
    "ИНН": "БИН_ИИН",
    "Счет": "ИИК",
    "Банк1": "БанкНаименование",
    "БИК": "БанкБИК",
}


def write_one_c(
    payer: BankParty, currency: str, orders: Sequence[PaymentOrder], created_at: datetime
) -> bytes:
    """For tenge, with Kazakhstan's keys and in KZ-1048, which is Windows-1251 with Kazakh letters."""
    keys, code_page = (_KAZAKH_KEYS, "kz1048") if currency == "KZT" else ({}, "cp1251")
    days = [order.day for order in orders] or [created_at.date()]
    lines = [
        MARK,
        f"ВерсияФормата={'2.00' if keys else '1.03'}",
        "Кодировка=Windows",
        "Отправитель=Birzha",
        f"ДатаСоздания={created_at:%d.%m.%Y}",
        f"ВремяСоздания={created_at:%H:%M:%S}",
        f"ДатаНачала={min(days):%d.%m.%Y}",
        f"ДатаКонца={max(days):%d.%m.%Y}",
        f"РасчСчет={payer.iban}",
    ]
    for order in orders:
        lines.append(f"СекцияДокумент={'ПлатежноеПоручение' if keys else 'Платежное поручение'}")
        own = {
            "Номер": order.number,
            "Дата": f"{order.day:%d.%m.%Y}",
            "Сумма": str(MONEY.decimal(order.amount_minor)),
        }
        lines += (f"{keys.get(key, key)}={value}" for key, value in own.items())
        for side, party in (("Плательщик", payer), ("Получатель", order.payee)):
            details = {
                "1": party.name,
                "ИНН": party.tax_id,
                "Счет": party.iban,
                "Банк1": party.bank,
                "БИК": party.bic,
            }
            details |= {"КБЕ": party.kbe} if keys else {}
            lines += (f"{side}{keys.get(key, key)}={value}" for key, value in details.items())
        if keys:
            lines += [
                f"Валюта={currency}",
                f"ДатаВалютирования={order.value_day or order.day:%d.%m.%Y}",
                f"КодНазначенияПлатежа={order.knp}",
            ]
        lines += [f"НазначениеПлатежа={order.purpose}", "КонецДокумента"]
    return "".join(f"{one_line(line)}\r\n" for line in (*lines, "КонецФайла")).encode(
        code_page, errors="replace"
    )


def write_pain001(
    payer: BankParty, currency: str, orders: Sequence[PaymentOrder], created_at: datetime, message_id: str
) -> bytes:
    def totals() -> tuple[Any, Any]:
        total = MONEY.decimal(sum(order.amount_minor for order in orders))
        return _E.NbOfTxs(str(len(orders))), _E.CtrlSum(str(total))

    header = _E.GrpHdr(
        _E.MsgId(_fitted(message_id, 35)),
        _E.CreDtTm(created_at.isoformat(timespec="seconds")),
        *totals(),
        _E.InitgPty(*_named(payer)),
    )
    payments = _E.PmtInf(
        _E.PmtInfId(_fitted(message_id, 35)),
        _E.PmtMtd("TRF"),
        _E.BtchBookg("false"),
        *totals(),
        _E.ReqdExctnDt(
            max((order.value_day or order.day for order in orders), default=created_at.date()).isoformat()
        ),
        _E.Dbtr(*_named(payer)),
        _E.DbtrAcct(_account(payer), _E.Ccy(currency)),
        _E.DbtrAgt(_bank(payer)),
        *(_transfer(order, currency) for order in orders),
    )
    document = _E.Document(_E.CstmrCdtTrfInitn(header, payments))
    return bytes(etree.tostring(document, xml_declaration=True, encoding="UTF-8", pretty_print=True))


def _transfer(order: PaymentOrder, currency: str) -> Any:
    return _E.CdtTrfTxInf(
        _E.PmtId(_E.EndToEndId(_fitted(order.number, 35))),
        _E.Amt(_E.InstdAmt(str(MONEY.decimal(order.amount_minor)), Ccy=currency)),
        *([_E.CdtrAgt(_bank(order.payee))] if order.payee.bic else []),
        _E.Cdtr(*_named(order.payee)),
        _E.CdtrAcct(_account(order.payee)),
        *([_E.Purp(_E.Prtry(order.knp))] if order.knp else []),
        *([_E.RgltryRptg(_E.Dtls(_E.Tp("KBE"), _E.Cd(order.payee.kbe)))] if order.payee.kbe else []),
        _E.RmtInf(_E.Ustrd(_fitted(order.purpose, 140))),
    )


def _bank(party: BankParty) -> Any:
    """The schema's BIC is narrower than the standard's, so any other code goes as a clearing system's."""
    if _BIC.fullmatch(party.bic):
        return _E.FinInstnId(_E.BIC(party.bic))
    return _E.FinInstnId(_E.ClrSysMmbId(_E.MmbId(party.bic)) if party.bic else _E.Othr(_E.Id("NOTPROVIDED")))


def _named(party: BankParty) -> list[Any]:
    identified = [_E.Id(_E.OrgId(_E.Othr(_E.Id(_fitted(party.tax_id, 35)))))] if party.tax_id else []
    return [_E.Nm(_fitted(party.name, 140)), *identified]


def _account(party: BankParty) -> Any:
    is_iban = party.iban[:2].isalpha()
    return _E.Id(_E.IBAN(_fitted(party.iban, 34)) if is_iban else _E.Othr(_E.Id(_fitted(party.iban, 34))))


def _fitted(text: str, longest: int) -> str:
    return one_line(_NOT_IN_XML.sub(" ", text))[:longest] or "NOTPROVIDED"

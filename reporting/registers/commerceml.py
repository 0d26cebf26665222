"""Deals as CommerceML 2, the XML in which 1C takes orders from a site. An own side of a deal is one order."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from hashlib import sha256
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from clearing.deals import Side
from clearing.failures import DealFailure
from clearing.tables import REPOS
from core.base.inputs import xml_safe
from reporting.registers.deal_journal import DealJournalLine

_ROLES = {Side.BUYER: "Покупатель", Side.SELLER: "Продавец"}


def commerceml(lines: Iterable[DealJournalLine], now: datetime) -> bytes:
    """`now` is in the exchange's zone. An order needs a counterparty, so a line without one is left out."""
    root = Element(
        "КоммерческаяИнформация", {"ВерсияСхемы": "2.05", "ДатаФормирования": f"{now:%Y-%m-%dT%H:%M:%S}"}
    )
    for line in lines:
        if line.counterparty and line.regime not in REPOS:
            _order(SubElement(root, "Документ"), line, line.at.astimezone(now.tzinfo))
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True))


def _order(order: Element, line: DealJournalLine, at: datetime) -> None:
    _fill(order, {"Ид": f"{line.number}-{line.side}", "Номер": line.number, "Дата": f"{at:%Y-%m-%d}"})
    _fill(order, {"ХозОперация": "Заказ товара", "Роль": _ROLES[line.side]})
    _fill(order, {"Валюта": line.currency, "Курс": "1", "Сумма": line.total})
    parties = SubElement(order, "Контрагенты")
    for name, tax_id, side in (
        (line.counterparty or "", line.counterparty_tax_id or "", line.side.other),
        (line.holder, line.tax_id, line.side),
    ):
        named = {"Ид": tax_id, "Наименование": name, "ОфициальноеНаименование": name}
        _fill(SubElement(parties, "Контрагент"), {**named, "ИНН": tax_id, "Роль": _ROLES[side]})
    _fill(
        order,
        {"Время": f"{at:%H:%M:%S}", "Комментарий": " ".join(filter(None, (line.auction, line.account)))},
    )
    _taxes(order, line)
    goods = SubElement(SubElement(order, "Товары"), "Товар")
    key = sha256(f"{line.goods}\n{line.unit}".encode()).hexdigest()[:32]
    _fill(goods, {"Ид": key, "Наименование": line.goods, "БазоваяЕдиница": line.unit})
    _fill(goods, {"ЦенаЗаЕдиницу": line.unit_price, "Количество": line.quantity, "Сумма": line.total})
    _taxes(goods, line)
    cancelled = "true" if line.failure is DealFailure.ANNULLED else "false"
    fact = SubElement(SubElement(order, "ЗначенияРеквизитов"), "ЗначениеРеквизита")
    _fill(fact, {"Наименование": "Отменен", "Значение": cancelled})


def _taxes(parent: Element, line: DealJournalLine) -> None:
    if line.vat_percent:
        tax = SubElement(SubElement(parent, "Налоги"), "Налог")
        _fill(
            tax,
            {"Наименование": "НДС", "УчтеноВСумме": "true", "Сумма": line.vat, "Ставка": line.vat_percent},
        )


def _fill(parent: Element, values: dict[str, str | Decimal]) -> None:
    for name, value in values.items():
        text = f"{value:f}" if isinstance(value, Decimal) else value
        SubElement(parent, name).text = xml_safe(text)

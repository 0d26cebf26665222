"""The buyer's yearly plan, as a planning office keeps it: with a title, sections and totals."""

from datetime import date
from decimal import Decimal

from auctions.procurement.terms import Visibility
from auctions.tenders.items import Item, item_minor
from auctions.tenders.terms import PurchaseTerms
from core.base.money import MONEY
from core.base.sheets.writing import Cell, write_xlsx
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import SettlementTerms
from core.store.files import Download

_NORTH, _SOUTH, _PLANT = "North warehouse, Almaty", "South warehouse, Almaty", "Treatment plant, Kaskelen"


def _items(*rows: tuple[str, str, int, str, str, str]) -> list[Item]:
    return [
        Item(code=code, name=name, quantity=Decimal(size), unit=unit, unit_price=Decimal(price), place=place)
        for code, name, size, unit, price, place in rows
    ]


BOUGHT_EARLIER = _items(
    ("265163.500.000001", "Water meter, 15 mm", 900, "pcs", "7850", _NORTH),
    ("265163.500.000004", "Water meter, 50 mm", 60, "pcs", "68400", _NORTH),
    ("273213.700.000011", "Power cable, 4 × 16", 2400, "m", "3120.50", _PLANT),
    ("273213.700.000015", "Power cable, 4 × 50", 800, "m", "9340", _PLANT),
    ("281413.300.000021", "Gate valve, 150 mm", 45, "pcs", "96500", _SOUTH),
    ("205941.900.000002", "Bearing grease", 380, "kg", "2470", _PLANT),
)
"""Four lots."""
_SECTIONS = {
    "Networks": _items(
        ("222121.500.000110", "Polyethylene pipe, 110 mm", 3200, "m", "2890", _NORTH),
        ("222121.500.000160", "Polyethylene pipe, 160 mm", 1500, "m", "6120", _NORTH),
        ("222121.500.000110", "Polyethylene pipe, 110 mm", 1800, "m", "2890", _SOUTH),
        ("222121.500.000225", "Polyethylene pipe, 225 mm", 640, "m", "12040.75", _SOUTH),
        ("242040.100.000031", "Steel flange, 100 mm", 420, "pcs", "5310", _NORTH),
        ("242040.500.000008", "Steel bend, 100 mm", 260, "pcs", "3985", _NORTH),
        ("236112.000.000044", "Concrete well ring", 180, "pcs", "21700", _SOUTH),
    ),
    "Treatment": _items(
        ("201341.500.000003", "Aluminium sulphate", 140, "t", "118000", _PLANT),
        ("201332.300.000001", "Calcium hypochlorite", 22, "t", "642000", _PLANT),
        ("281314.100.000017", "Submersible pump, 25 m³/h", 12, "pcs", "845000", _PLANT),
        ("281314.100.000022", "Submersible pump, 65 m³/h", 5, "pcs", "1630000", _PLANT),
        ("271122.300.000009", "Electric motor, 30 kW", 8, "pcs", "712500", _PLANT),
    ),
    "Transport and staff": _items(
        ("192026.510.000000", "Diesel fuel", 64000, "l", "310.35", _NORTH),
        ("221113.500.000006", "Lorry tyre, 11.00 R20", 96, "pcs", "104300", _SOUTH),
        ("141211.200.000014", "Winter work suit", 310, "set", "27900", _NORTH),
        ("141230.100.000002", "Work gloves", 5200, "pair", "385", _NORTH),
        ("171214.700.000001", "Office paper, A4", 1400, "pack", "2150", _SOUTH),
        ("265153.900.000079", "Laboratory spectrometer", 1, "pcs", "18400000", _PLANT),
    ),
}
"""Twelve lots."""


def sample_plan() -> Download:
    rows: list[list[Cell]] = [["Code", "Item", "Unit", "Quantity", "Price with VAT", "Total", "Warehouse"]]
    for section, items in _SECTIONS.items():
        sums = [MONEY.decimal(item_minor(one)) for one in items]
        rows.append([None, section])
        rows += (
            [one.code, one.name, one.unit, one.quantity, one.unit_price, total, one.place]
            for one, total in zip(items, sums, strict=True)
        )
        rows.append([None, "Total", None, None, None, sum(sums, Decimal(0))])
    return Download("sample-plan.xlsx", write_xlsx(["A fictional procurement plan"], rows))


def usual_terms(title: str, day: date) -> PurchaseTerms:
    return PurchaseTerms(
        title=title,
        day=day,
        delivery_terms="DDP",
        contacts="purchasing@example.com",
        settlement=SettlementTerms(
            method=Method.DELIVERY_FIRST, payment_days=10, delivery_days=60, penalty_percent=Decimal("0.1")
        ),
        contract="The buyer's standard contract of supply",
        local_content_percent=20,
        qualification="Two years in the trade, and no tax arrears",
        qualification_papers="A reference from a buyer\nA tax certificate",
        deposit_percent=Decimal(1),
        visibility=Visibility.BEST_PRICE,
        offers_to_next=True,
    )

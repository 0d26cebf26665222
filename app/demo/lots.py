"""What is bought and sold in the sandbox."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from auctions.procurement.bidding import Direction
from auctions.procurement.terms import Security, Terms, Visibility
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import SettlementTerms, Tranche

PENALTY: dict[str, Any] = {"penalty_percent": Decimal("0.1"), "penalty_cap_percent": Decimal(10)}
_USUAL = {
    "local_content_percent": 30,
    "settlement": SettlementTerms(method=Method.DELIVERY_FIRST, delivery_days=30, payment_days=15, **PENALTY),
    "delivery_terms": "DDP, Incoterms 2020; unloading included.",
    "delivery_place": "Central store, 1 Example Street, Almaty",
    "liability": "The seller replaces faulty goods at its own cost for 12 months.",
    "contract": "Goods are accepted against a quality certificate. The price is fixed.",
    "qualification": "Two years of supplying such goods. No tax arrears.",
    "qualification_papers": "A reference from one customer and a tax certificate.",
    "contacts": "Purchasing desk, purchasing@example.com",
}
_OPEN_TO_ALL = {"qualification": "", "qualification_papers": ""}
_SALE = {
    **_OPEN_TO_ALL,
    "direction": Direction.ASCENDING,
    "local_content_percent": 0,
    "settlement": SettlementTerms(method=Method.PREPAYMENT, delivery_days=20, payment_days=5, **PENALTY),
    "liability": "The goods are sold as they are, without a warranty.",
    "delivery_terms": "EXW, Incoterms 2020; the buyer loads.",
}
_FOR_A_YEAR = {
    "settlement": SettlementTerms(
        method=Method.DELIVERY_FIRST,
        deliveries=tuple(Tranche(30 * month) for month in range(1, 13)),
        payment_days=30,
        **PENALTY,
    )
}


@dataclass(frozen=True)
class Lot:
    name: str
    description: str
    quantity: int
    unit: str
    start_price: int
    more: dict[str, Any] = field(default_factory=dict)

    def terms(self, day: date) -> Terms:
        stated: dict[str, Any] = {**_USUAL, "deposit": Decimal(self.start_price // 100), **self.more}
        return Terms(
            lot=self.name,
            description=self.description,
            quantity=Decimal(self.quantity),
            unit=self.unit,
            start_price=Decimal(self.start_price),
            day=day,
            **stated,
        )


EXAMPLE = Lot(
    "Water meters, DN 15", "Class C, with a pulse output, verified this year.", 2000, "pcs", 24_000_000
)
DIESEL = Lot("Winter diesel fuel", "Class K5, filterable down to −32 °C.", 480, "t", 177_600_000, _FOR_A_YEAR)
SLEEPERS = Lot(
    "Шпалы железобетонные", "Тип Ш1, первый сорт.", 6000, "шт.", 93_600_000, {"visibility": Visibility.NAMES}
)
SCRAP = Lot("Steel scrap, grade 3A", "Cut to size, sold as it lies.", 850, "t", 76_500_000, _SALE)
CHLORINE = Lot("Sodium hypochlorite", "Grade A, for drinking water.", 120, "t", 21_600_000)
VALVES = Lot("Gate valves, DN 300", "Ductile iron, PN 16, flanged.", 40, "pcs", 15_200_000)
TYRES = Lot("Dump truck tyres", "Radial, 27.00 R49.", 24, "pcs", 112_800_000)
COAL = Lot(
    "Тас көмір, Д маркасы",
    "Күлділігі 13 %-дан аспайды.",
    3000,
    "т",
    45_000_000,
    {"security": Security.DEPOSIT},
)
PAPER = Lot("Office paper, A4", "80 g/m², any brand.", 5000, "reams", 11_500_000)
CABLE = Lot("Power cable, 4 × 95 mm²", "Copper, armoured, 1 kV.", 2500, "m", 57_500_000)
PUMPS = Lot(
    "Borehole pumps", "65 m³/h at a head of 110 m.", 12, "pcs", 18_600_000, {"security": Security.DEPOSIT}
)
SAND = Lot(
    "Quartz filter sand", "Grains of 0.8 to 1.2 mm.", 300, "t", 13_500_000, {"visibility": Visibility.SEALED}
)
PIPES = Lot(
    "Polyethylene pipe, 225 mm",
    "PE 100, SDR 17, in 12 m lengths.",
    4800,
    "m",
    62_400_000,
    {"extension": True},
)
CEMENT = Lot(
    "Portland cement", "CEM I 42.5 N, in 50 kg bags.", 500, "t", 19_000_000, {"step": Decimal(10_000)}
)
WORKWEAR = Lot(
    "Winter workwear",
    "Jacket and trousers, with reflective bands.",
    650,
    "sets",
    27_300_000,
    {"net_of_vat": True},
)
LORRIES = Lot("Used tank lorries", "Built in 2012, in working order.", 3, "pcs", 16_500_000, _SALE)
COVERS = Lot("Manhole covers", "Cast iron, class D400.", 350, "pcs", 20_300_000)
REAGENT = Lot("Aluminium sulphate", "Purified, in big bags.", 200, "t", 26_000_000, _OPEN_TO_ALL)

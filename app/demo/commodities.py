"""The sandbox's instruments."""

from decimal import Decimal

from msgspec.structs import replace

from core.reference.instruments.listing import BookTerms, Commodity
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import SettlementTerms


def _standardized(
    name: str, quality: str, basis: str, price: int, tick: int, lot: int, unit: str = "t"
) -> Commodity:
    return Commodity(
        name=name,
        quality=quality,
        unit=unit,
        delivery_terms=basis,
        settlement=SettlementTerms(method=Method.ESCROW, payment_days=7, delivery_days=30),
        book=BookTerms(
            lot=Decimal(lot),
            tick=Decimal(tick),
            opening_price=Decimal(price),
            corridor_percent=Decimal(20),
            limit_percent=Decimal(10),
        ),
    )


TRADED = {
    "WHEAT3": _standardized(
        "Soft wheat, class 3", "Gluten 23 % or more.", "EXW elevator, Kostanay", 98_000, 50, 70
    ),
    "SUGAR": _standardized("White sugar", "Beet sugar in 50 kg bags.", "FCA Taraz", 385_000, 250, 20),
    "DIESEL": _standardized("Summer diesel fuel", "Class K4.", "FCA Pavlodar", 315_000, 200, 60),
    "CEMENT": _standardized("Portland cement, in bulk", "CEM I 42.5 N.", "FCA Shymkent", 32_000, 20, 68),
}
"""By the bots."""

FOR_PROGRAMS = "TEST"
NOT_STANDARDIZED = "WAGONS"
ALL = {
    **TRADED,
    FOR_PROGRAMS: replace(
        _standardized("Test commodity", "No bot trades it.", "EXW Almaty", 100_000, 10, 1, "pcs"),
        settlement=None,
    ),
    NOT_STANDARDIZED: Commodity(
        name="Used grain wagons",
        quality="Built from 2008 to 2014, as inspected by the buyer.",
        unit="pcs",
        delivery_terms="At the seller's station",
        settlement=SettlementTerms(
            method=Method.DELIVERY_FIRST,
            advance_percent=Decimal(50),
            advance_days=7,
            delivery_days=30,
            payment_days=3,
        ),
    ),
}

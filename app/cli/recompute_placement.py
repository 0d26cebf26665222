"""The options of `birzha recompute placement`."""

from __future__ import annotations

import argparse
import re
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import TYPE_CHECKING

from app.cli.failure import BadInput
from core.base.refusal import Refusal

if TYPE_CHECKING:
    from auctions.allocation import Method


def add_terms(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--volume", type=_number, required=True, metavar="N", help="how many are placed, the quota included")
    add(
        "--quota", type=_number, default=Decimal(0), metavar="N", help="how many are for non-competitive bids"
    )
    add("--pricing", choices=("pay-as-bid", "uniform"), default="pay-as-bid")
    add("--tie", choices=("pro-rata", "time"), default="pro-rata", help="how bids at the cut-off share")
    add("--rank", choices=("price", "rate"), default="price", help="rate: from the lowest, as in a buy-back")
    add("--rollover", action="store_true", help="the unused quota goes to competitive bids")
    add("--lot", type=_number, default=Decimal(1), metavar="N")
    add("--cut-off", type=_number, metavar="PRICE", help="the worst price that is filled")
    add("--average-decimals", type=int, choices=range(7), default=4, metavar="N")
    add("--quota-pays-cut-off", action="store_true", help="and not the weighted average")
    add(
        "--par",
        type=_number,
        metavar="MONEY",
        help="for bids in the column `amount`: prices are in percent of it",
    )
    add("--accrued", type=_fraction, default=Fraction(0), metavar="MONEY", help="on one bond; it may be A/B")


def method_of(arguments: argparse.Namespace) -> tuple[Method, int]:
    """With the lot, in units of quantity."""
    from auctions.allocation import BID_PRICE, Method
    from auctions.placement.register import lots_for
    from core.base.money import MONEY, QUANTITY
    from core.reference.rulebooks.securities import Tie
    from core.reference.securities.valuation import Pricing

    try:
        lot, volume = (QUANTITY.positive_units(getattr(arguments, name), name) for name in ("lot", "volume"))
        quota = QUANTITY.units(arguments.quota, "quota")
        cut_off = (
            None if arguments.cut_off is None else BID_PRICE.positive_units(arguments.cut_off, "cut-off")
        )
        par = (
            None
            if arguments.par is None
            else Fraction(BID_PRICE.positive_units(arguments.par, "par") * MONEY.one, BID_PRICE.one)
        )
    except Refusal as refusal:
        raise BadInput(f"--{refusal.field}: {refusal}") from None
    if not 0 <= quota <= volume:
        raise BadInput("--quota: it must be from 0 to the volume")
    if volume % lot or quota % lot:
        raise BadInput("--volume and --quota must be multiples of --lot")
    method = Method(
        volume=volume // lot,
        quota=quota // lot,
        lowest_first=arguments.rank == "rate",
        uniform=arguments.pricing == "uniform",
        tie=Tie(arguments.tie),
        rollover=arguments.rollover,
        cut_off=cut_off,
        average_decimals=arguments.average_decimals,
        quota_pays_cut_off=arguments.quota_pays_cut_off,
        lots_for=lots_for(Pricing(par, arguments.accrued * MONEY.one), lot),
    )
    return method, lot


def _number(typed: str) -> Decimal:
    try:
        return Decimal(typed)
    except InvalidOperation:
        raise argparse.ArgumentTypeError(f"{typed!r} is not a number such as 1000 or 98.5") from None


def _fraction(typed: str) -> Fraction:
    if not re.fullmatch(r"[0-9]{1,20}(\.[0-9]{1,20}|/[1-9][0-9]{0,19})?", typed):
        raise argparse.ArgumentTypeError(f"{typed!r} is not a number such as 12.5 or 25/2")
    return Fraction(typed)

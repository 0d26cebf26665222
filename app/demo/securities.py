"""The sandbox's issuers and their securities. The ISINs are made up, with valid check digits."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from stdnum import isin

from app.demo.cast import MINE, SAVINGS_BANK, TREASURY
from core.base.calendar import DAY, add_months
from core.reference.instruments.listing import BookTerms
from core.reference.rulebooks.securities import SecurityKind as Kind
from core.reference.securities.admission import AdmitSecurity, Prospectus
from core.reference.securities.valuation import DayCount

BOND, BILL, SHARE, MINE_BOND = "GOV-BOND3", "GOV-BILL6", "MBM", "MBM-BOND2"
_STATE, _PRIVATE = "government-securities", "securities"


def admissions(today: date, delivered_on: date) -> Iterator[AdmitSecurity]:
    """The last is the tranche of certificates, which is issued on `delivered_on`."""
    earlier = add_months(today, -4)
    yield _admission(
        1,
        _STATE,
        BOND,
        "Demo Treasury bond, 3 years",
        Kind.BOND,
        TREASURY,
        "98.50",
        earlier,
        36,
        coupon_percent=Decimal(12),
        coupons_a_year=2,
    )
    yield _admission(2, _STATE, BILL, "Demo Treasury bill, 6 months", Kind.BILL, TREASURY, "93.60", today, 6)
    yield _admission(
        3,
        _PRIVATE,
        SHARE,
        "Make-Believe Mining, ordinary share",
        Kind.SHARE,
        MINE.account,
        "2450",
        add_months(today, -60),
        0,
    )
    yield _admission(
        4,
        _PRIVATE,
        MINE_BOND,
        "Make-Believe Mining bond, 2 years",
        Kind.BOND,
        MINE.account,
        "100",
        today + DAY,
        24,
        coupon_percent=Decimal(17),
        coupons_a_year=4,
    )
    yield _admission(
        5,
        "deposit-certificates",
        "",
        "Nonexistent Savings Bank certificate",
        Kind.DEPOSIT_CERTIFICATE,
        SAVINGS_BANK,
        "100",
        delivered_on,
        9,
    )


def _admission(
    number: int,
    market: str,
    code: str,
    name: str,
    kind: Kind,
    issuer: str,
    price: str,
    issued_on: date,
    months: int,
    **coupons: Any,
) -> AdmitSecurity:
    stem = f"KZDEMO{number:05}"
    prospectus = Prospectus(
        name=name,
        isin=stem + isin.calc_check_digit(stem),
        kind=kind,
        issuer=issuer,
        par=Decimal(1000),
        issue_size=Decimal(5_000_000),
        issued_on=issued_on,
        matures_on=add_months(issued_on, months) if months else None,
        day_count=(DayCount.THIRTY_360 if coupons else DayCount.ACTUAL_365) if months else None,
        **coupons,
    )
    book = BookTerms(
        lot=Decimal(1),
        tick=Decimal("0.01"),
        opening_price=Decimal(price),
        corridor_percent=Decimal(15),
        limit_percent=Decimal(10),
    )
    return AdmitSecurity(market, prospectus, book, code)

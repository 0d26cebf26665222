"""The list of securities, which is public, and what a price means in money and yield."""

from datetime import date
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, or_, select

from core.base.money import BOND_PRICE, MONEY, PRICE, RATE, quantity_of
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.parties import party_of
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.admission import security_by_code, settlement_day
from core.reference.securities.tables import Security
from core.reference.securities.valuation import DayCount, rounded
from core.store.paging import Page, PageQuery, page_of

KIND_NAMES: dict[SecurityKind, Text] = {
    SecurityKind.SHARE: _("Share"),
    SecurityKind.BILL: _("Discount bill"),
    SecurityKind.BOND: _("Coupon bond"),
    SecurityKind.DEPOSIT_CERTIFICATE: _("Certificate of deposit"),
    SecurityKind.OPTION_CERTIFICATE: _("Option certificate"),
}


class SecurityView(Struct):
    code: str
    trading_code: str
    """That of a certificate of deposit ends in P while it is being placed, and in S afterwards."""
    market: str
    name: str
    isin: str
    kind: SecurityKind
    issuer: str
    is_state: bool
    currency: str
    par: Decimal
    issue_size: Decimal
    issued_on: date
    matures_on: date | None
    day_count: DayCount | None
    coupon_percent: Decimal | None
    coupons_a_year: int | None
    accrued: Decimal | None
    """Today, for one bond, to 4 decimals. A total uses it unrounded."""
    end_of_month: bool = False


class Valuation(Struct):
    price: Decimal
    yield_percent: Decimal | None
    accrued: Decimal | None


def security_view(context: Context, row: Security) -> SecurityView:
    instrument = context.get(Instrument, row.instrument_id)
    return SecurityView(
        code=row.code,
        trading_code=row.trading_code,
        is_state=row.is_state,
        currency=row.currency or context.reference.currency,
        market=instrument.market,
        name=context.get(Specification, instrument.specification_id).name,
        isin=row.isin,
        kind=row.kind,
        issuer=party_of(context, row.issuer_account_id).company.name,
        par=MONEY.decimal(row.par_minor),
        issue_size=quantity_of(row.issue_units),
        issued_on=row.issued_on,
        matures_on=row.matures_on,
        day_count=row.day_count,
        coupon_percent=RATE.trimmed(row.rate_units) if row.rate_units else None,
        coupons_a_year=row.coupons_a_year,
        accrued=accrued_of(row, context.today),
        end_of_month=bool(row.end_of_month),
    )


def list_securities(context: Context, browse: PageQuery) -> Page[SecurityView]:
    query = (
        select(Security)
        .join(Instrument)
        .join(Specification, col(Specification.id) == Instrument.specification_id)
    )
    found = query.where(browse.matches(Security.code, Security.isin, Specification.name))
    return page_of(context, Security, found, browse, lambda row: security_view(context, row))


def show_security(context: Context, code: str) -> SecurityView:
    return security_view(context, security_by_code(context, code))


def tradable_securities(context: Context) -> list[SecurityView]:
    """For pickers: those that have not matured, by code."""
    living = or_(col(Security.matures_on).is_(None), col(Security.matures_on) > context.today)
    return [
        security_view(context, row)
        for row in context.session.exec(select(Security).where(living).order_by(Security.code)).all()
    ]


def value_security(context: Context, code: str, price: Decimal) -> Valuation:
    """For a deal today, as of its settlement."""
    BOND_PRICE.positive_units(price, "price")
    security = security_by_code(context, code)
    return valuation(security, price, settlement_day(context, security, context.today))


def valuation(security: Security, price: Decimal, day: date) -> Valuation:
    debt = security.debt
    return Valuation(price, debt.yield_percent(price, day) if debt else None, accrued_of(security, day))


def accrued_of(security: Security, day: date) -> Decimal | None:
    """In the currency of its par."""
    if not (security.coupons_a_year and (debt := security.debt)):
        return None
    return PRICE.decimal(rounded(debt.accrued(day) * security.par_minor * PRICE.one / (100 * MONEY.one)))

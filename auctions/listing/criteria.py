"""What a security has to show for each criterion of a level."""

from collections import Counter
from datetime import date
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import ColumnElement, func
from sqlmodel import col, select

from auctions.book.official_prices import market_value_minor
from auctions.listing.tables import IssuerFigures, Level, LevelChange
from clearing.securities.failures import failed_deals
from clearing.tables import Deal, Regime
from core.base.calendar import DAY, add_months
from core.base.money import MONEY, QUANTITY
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.rulebooks.securities import Criteria, ListingRules
from core.reference.securities.rates import par_minor_on
from core.reference.securities.tables import Security

_TRADING = (Regime.BOOK, Regime.ADDRESSED, Regime.CROSS, Regime.VOICE)
NAMES: dict[str, Text] = {
    "trading_months": _("Months since the first deal"),
    "months_on_second": _("Months on the second level"),
    "issuer_years": _("Years since the issuer was founded"),
    "profitable_years": _("Latest years without a loss"),
    "shareholders": _("Shareholders"),
    "net_assets": _("Net assets"),
    "revenue": _("Revenue of the last year"),
    "capitalisation": _("Market capitalisation"),
    "issue_value": _("Par value of the issue"),
    "monthly_deals": _("Deals in the quietest month"),
    "monthly_turnover": _("Average monthly turnover"),
}


class Criterion(Struct):
    key: str
    title: Text
    needed: Decimal
    actual: Decimal | None
    """Null until the issuer's figures are entered."""
    met: bool


def listing_rules(context: Context, security: Security) -> ListingRules | None:
    return context.reference.in_force(
        context.get(Instrument, security.instrument_id).market, context.today
    ).rules.listing


def changes_of(context: Context, security: Security) -> list[LevelChange]:
    """Newest first."""
    query = select(LevelChange).where(LevelChange.security_id == security.id)
    return list(context.session.exec(query.order_by(col(LevelChange.id).desc())))


def level_of(context: Context, security: Security) -> Level:
    return next((change.level for change in changes_of(context, security)), Level.UNLISTED)


def traded_between(context: Context, security: Security) -> tuple[date | None, date | None]:
    """The days of its first and last deal. Placements and REPOs are not trading."""
    query = select(func.min(Deal.day), func.max(Deal.day)).where(*_deals_in(security))
    first, last = context.session.exec(query).one()
    return first, last


def criteria_for(context: Context, security: Security, level: Level) -> list[Criterion] | None:
    """None if the rulebook has no such level for this kind of security."""
    rules = listing_rules(context, security)
    criteria = rules and (rules.first if level is Level.FIRST else rules.second).get(security.kind)
    if not (rules and criteria):
        return None
    actual = _of_issuer(context, security) | _of_trading(context, security, rules)
    needed = {"trading_months": rules.trading_months} | {
        key: getattr(criteria, key) for key in Criteria.__struct_fields__
    }
    latest = next(iter(changes_of(context, security)), None)
    if level is Level.FIRST and latest and latest.level is Level.SECOND:
        needed["months_on_second"] = rules.months_on_second
        actual["months_on_second"] = Decimal(_months(context.calendar.day_of(latest.at), context.today))
    return [
        Criterion(
            key, title, Decimal(needed[key]), actual.get(key), key in actual and actual[key] >= needed[key]
        )
        for key, title in NAMES.items()
        if needed.get(key)
    ]


def _deals_in(security: Security) -> tuple[ColumnElement[bool], ...]:
    return (
        col(Deal.instrument_id) == security.instrument_id,
        col(Deal.regime).in_(_TRADING),
        col(Deal.id).not_in(failed_deals()),
    )


def _of_issuer(context: Context, security: Security) -> dict[str, Decimal]:
    query = select(IssuerFigures).where(IssuerFigures.account_id == security.issuer_account_id)
    figures = context.session.exec(query.order_by(col(IssuerFigures.id).desc()).limit(1)).first()
    if figures is None:
        return {}
    return {
        "issuer_years": Decimal(_months(figures.founded_on, context.today) // 12),
        "profitable_years": Decimal(figures.profitable_years),
        "shareholders": Decimal(figures.shareholders),
        "net_assets": MONEY.decimal(figures.net_assets_minor),
        "revenue": MONEY.decimal(figures.revenue_minor),
    }


def _of_trading(context: Context, security: Security, rules: ListingRules) -> dict[str, Decimal]:
    """Months are counted back from today. A younger security is measured over those
    in which it has traded."""
    today, first = context.today, traded_between(context, security)[0]
    traded = _months(first, today) if first else 0
    months, deals, turnover = max(min(rules.measured_months, traded), 1), Counter[int](), 0
    recent = Deal.day >= add_months(today + DAY, -months)
    for day, total in context.session.exec(
        select(col(Deal.day), Deal.total_minor).where(*_deals_in(security), recent)
    ):
        deals[_months(day, today)] += 1
        turnover += total
    issue = par_minor_on(context.session, security, today) * security.issue_units / QUANTITY.one
    return {
        "trading_months": Decimal(traded),
        "monthly_deals": Decimal(min(deals[back] for back in range(months))),
        "monthly_turnover": MONEY.decimal(turnover // months),
        "capitalisation": MONEY.decimal(int(market_value_minor(context, security, security.issue_units))),
        "issue_value": MONEY.decimal(int(issue)),
    }


def _months(since: date, until: date) -> int:
    """Whole ones."""
    months = 12 * (until.year - since.year) + until.month - since.month
    return months - (add_months(since, months) > until)

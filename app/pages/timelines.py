"""What the terms in a form would come to, worked out before it is sent. Nothing here stores anything."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

from app.pages.forms import Entries, Previewed
from app.pages.settlement_form import entered_settlement
from auctions.direct.terms import listed_commodity, rulebook_for
from auctions.procurement.procedure import MARKET
from auctions.repo.eligibility import second_day_of
from auctions.repo.income import INCOME_RULE, income_between, income_in_words
from auctions.repo.orders import second_day_for
from clearing.performance.loaded import case_of
from clearing.performance.schedule import planned_schedule
from core.base import inputs
from core.base.money import MONEY, PRICE, QUANTITY, total_minor
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Context
from core.reference.instruments.listing import instrument_by_code
from core.reference.rulebooks.schema import Rulebook
from core.reference.securities.tables import security_of
from core.reference.terms.figures import SettlementTerms, checked_settlement, usual_terms_of
from core.reference.terms.wording import TermLine, terms_in_words


def _timeline(
    context: Context,
    rulebook: Rulebook,
    figures: SettlementTerms | None,
    made_on: date,
    size: tuple[int, int] | None,
    unit: str,
) -> Previewed:
    """`size` is the total and the quantity, once both are known."""
    schedule = planned_schedule(context, rulebook, figures, made_on, *size) if size else []
    return Previewed(terms_in_words(figures or usual_terms_of(rulebook)), schedule, unit, made_on)


def _size(entries: Entries, price: str) -> tuple[int, int] | None:
    with suppress(Refusal):
        units = QUANTITY.positive_units(entries.get("quantity") or Decimal())
        typed = entries.get(price) or Decimal()
        minor = MONEY.units(typed) if price == "start_price" else total_minor(PRICE.units(typed), units)
        return (minor, units) if minor > 0 else None
    return None


def _day(context: Context, typed: date | None) -> date:
    return typed if typed and abs((typed - context.today).days) <= inputs.FURTHEST_DAYS else context.today


def of_request(context: Context, entries: Entries) -> Previewed:
    rulebook = context.reference.in_force(MARKET, context.today).rules
    figures, day = (
        checked_settlement(entered_settlement(entries), rulebook),
        _day(context, entries.get("day")),
    )
    return _timeline(
        context, rulebook, figures, day, _size(entries, "start_price"), entries.get("unit") or ""
    )


def of_specification(context: Context, entries: Entries, market: str) -> Previewed:
    """For one smallest lot at the opening price."""
    rulebook = context.reference.in_force(market, context.today).rules
    size = _size({"quantity": entries.get("lot"), "price": entries.get("opening_price")}, "price")
    figures = checked_settlement(entered_settlement(entries), rulebook)
    return _timeline(context, rulebook, figures, context.today, size, entries.get("unit") or "")


def of_direct_deal(context: Context, entries: Entries, code: str | None = None) -> Previewed:
    if not (code := code or entries.get("instrument")):
        return Previewed()
    goods = listed_commodity(context, code)[1]
    rulebook = rulebook_for(context, goods)
    figures = checked_settlement(entered_settlement(entries), rulebook) or goods.settlement
    day = _day(context, entries.get("made_at"))
    return _timeline(context, rulebook, figures, day, _size(entries, "price"), goods.unit)


def of_new_figures(context: Context, entries: Entries, deal_id: int) -> Previewed:
    deal = case_of(context, deal_id).deal
    rulebook = context.reference.versions[deal.rulebook_id].rules
    if (figures := checked_settlement(entered_settlement(entries), rulebook)) is None:
        return Previewed()
    return _timeline(context, rulebook, figures, deal.day, (deal.total_minor, deal.quantity_units), deal.unit)


def of_repo(context: Context, entries: Entries, code: str | None = None) -> Previewed:
    """An offer or a quote gives `days`, and an order in a book gives a `term` (REPO-9)."""
    code, text = code or entries.get("instrument") or entries.get("security"), INCOME_RULE
    security = security_of(context.session, instrument_by_code(context, code).id) if code else None
    if security and entries.get("quantity") and (entries.get("days") or entries.get("term")):
        first = context.calendar.add_working_days(context.today, bool(entries.get("starts_next_day")))
        term = entries.get("term")
        second = second_day_for(context, term) if term else second_day_of(context, first, entries["days"])
        units = QUANTITY.positive_units(entries["quantity"])
        text = income_in_words(income_between(context, security, units, first, second))
    return Previewed([TermLine(_("Income on the securities"), text)])

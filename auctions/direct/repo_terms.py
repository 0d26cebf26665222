"""What quotes and offers need in order to serve REPO as well as sales (REPO-2)."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from msgspec import Struct, field

from auctions.direct.tables import NegotiationStep, Quote
from auctions.direct.terms import DealTerms, StoredTerms, checked_terms, rulebook_for
from auctions.repo.eligibility import checked_rate, qualify, repo_rules, rules_for, second_day_of
from auctions.repo.income import IncomeDue, income_between
from auctions.repo.opening import Loan, open_repo
from auctions.repo.sums import first_leg_minor, second_leg_minor
from clearing.deals import Agreed
from clearing.tables import Regime
from core.base.money import MONEY, RATE, price_of, total_minor
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument, Specification
from core.reference.rulebooks.section import no_such_regime
from core.reference.securities.rates import pricing_on
from core.reference.securities.tables import Security, security_of

Stated = Quote | NegotiationStep


class RepoOffer(Struct):
    rate_percent: Decimal
    days: int
    starts_next_day: bool
    haircut_percent: Decimal
    first_day: date
    second_day: date
    second_leg: Decimal
    income: list[IncomeDue] = field(default_factory=list)
    """Coupons between the legs, which the lender passes to the borrower (REPO-9)."""


def negotiated_terms(tx: Transaction, terms: DealTerms, goods: Specification) -> StoredTerms:
    if (repo := terms.repo) is None:
        return checked_terms(terms, goods, rulebook_for(tx, goods))
    security = _security(tx, goods.instrument_id)
    stored = checked_terms(
        DealTerms(price=terms.price, quantity=terms.quantity, settlement=terms.settlement),
        goods,
        rulebook_for(tx, goods),
    )
    if repo.starts_next_day and security.is_state:
        text = _("Against government securities, the first leg settles on the day of the deal.")
        raise Refusal("settles_today", text, rule="REPO-6", field="starts_next_day")
    stored = replace(
        stored,
        rate_units=checked_rate(repo.rate_percent),
        repo_days=repo.days,
        starts_next_day=repo.starts_next_day,
    )
    return replace(
        stored, haircut_units=qualify(tx, rules_for(tx, security), security, *_days(tx, stored, tx.today))
    )


def conclude_repo(tx: Transaction, deal: Agreed, terms: StoredTerms) -> int:
    """On the haircut that the offer stated. Returns the deal's id."""
    security, (first_day, second_day) = _security(tx, deal.instrument_id), _days(tx, terms, tx.today)
    qualify(tx, repo_rules(tx, deal.rulebook_id), security, first_day, second_day)
    loan = Loan(
        regime=Regime.REPO_NEGOTIATED,
        origin=deal.origin,
        rulebook_id=deal.rulebook_id,
        lender_id=deal.buyer_account_id,
        borrower_id=deal.seller_account_id,
        quantity_units=terms.quantity_units,
        price_units=terms.price_units,
        haircut_units=terms.haircut_units or 0,
        rate_units=terms.rate_units or 0,
        first_day=first_day,
        second_day=second_day,
    )
    return open_repo(tx, security, loan).deal_id


def stated_total_minor(context: Context, instrument_id: int, stated: Stated) -> int:
    """With a bond's accrued interest. For a REPO, the first leg."""
    if stated.rate_units is not None:
        return first_leg_minor(stated.quantity_units, stated.price_units, stated.haircut_units or 0)
    if (security := security_of(context.session, instrument_id)) is None:
        return total_minor(stated.price_units, stated.quantity_units)
    pricing = pricing_on(context.session, security, context.calendar.day_of(stated.at))
    return pricing.total_minor(price_of(stated.price_units), stated.quantity_units)


def price_unit(context: Context, instrument_id: int, stated: Stated) -> str:
    security = security_of(context.session, instrument_id)
    return "%" if security and security.debt and stated.rate_units is None else context.reference.currency


def repo_offer(context: Context, instrument_id: int, stated: Stated) -> RepoOffer | None:
    if stated.rate_units is None:
        return None
    day = context.calendar.day_of(stated.at)
    rules = repo_rules(
        context, context.reference.in_force(context.get(Instrument, instrument_id).market, day).id
    )
    first_day, second_day = _days(context, stated, day)
    first = stated_total_minor(context, instrument_id, stated)
    return RepoOffer(
        rate_percent=RATE.trimmed(stated.rate_units, 2),
        days=stated.repo_days or 0,
        starts_next_day=bool(stated.starts_next_day),
        haircut_percent=RATE.trimmed(stated.haircut_units or 0),
        first_day=first_day,
        second_day=second_day,
        second_leg=MONEY.decimal(
            second_leg_minor(first, stated.rate_units, (second_day - first_day).days, rules.basis)
        ),
        income=income_between(
            context, _security(context, instrument_id), stated.quantity_units, first_day, second_day
        ),
    )


def _security(context: Context, instrument_id: int | None) -> Security:
    if (security := security_of(context.session, instrument_id)) is None:
        raise no_such_regime("instrument")
    return security


def _days(context: Context, terms: Stated | StoredTerms, today: date) -> tuple[date, date]:
    first_day = context.calendar.add_working_days(today, bool(terms.starts_next_day))
    return first_day, second_day_of(context, first_day, terms.repo_days or 0)

"""Admitting a security to a market (INS-3)."""

from datetime import date
from decimal import Decimal
from typing import Any

from msgspec import Struct
from sqlmodel import select

from core.base import inputs
from core.base.access import Role
from core.base.calendar import DAY
from core.base.identifiers import checked_isin
from core.base.inputs import lookup_code
from core.base.money import MONEY, QUANTITY, RATE
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import (
    BookTerms,
    Commodity,
    Specified,
    instrument_by_code,
    new_instrument,
    specify,
)
from core.reference.instruments.tables import Instrument
from core.reference.members.parties import for_clients_only, visible_party
from core.reference.rulebooks.section import no_such_regime
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.issuers import tranche_code
from core.reference.securities.rates import rate_units_on
from core.reference.securities.tables import Security, security_of
from core.reference.securities.valuation import DayCount
from core.store.command import Command

COUPONS_A_YEAR = (1, 2, 4, 12)
_YEARS = range(1970, 2200)


class Prospectus(Struct, kw_only=True, forbid_unknown_fields=True):
    name: str
    isin: str
    kind: SecurityKind
    issuer: str
    """The account that pays its coupons and its redemption."""
    par: Decimal
    issue_size: Decimal
    issued_on: date
    matures_on: date | None = None
    day_count: DayCount | None = None
    coupon_percent: Decimal | None = None
    coupons_a_year: int | None = None
    currency: str | None = None
    """Of the par, if it is not the exchange's."""
    is_state: bool = False
    right: str = ""
    """What an option certificate entitles its holder to, until `matures_on`."""
    end_of_month: bool = False
    """For a bond that matures on a month's last day: each coupon then falls on the last day of its month."""


class SecurityAdmitted(Struct):
    """An event."""

    security_id: int


class AdmitSecurity(Command[Specified]):
    """It trades from its date of issue to the day before it matures."""

    caption = _("Admit a security")
    roles = (Role.OPERATOR,)

    market: str
    prospectus: Prospectus
    book: BookTerms
    code: str = ""
    """That of a certificate of deposit is made from its terms."""

    def run(self, tx: Transaction) -> Specified:
        stated, rulebook = self.prospectus, tx.reference.in_force(self.market, tx.today).rules
        rules = rulebook.securities
        if rules is None or stated.kind not in rules.kinds:
            raise no_such_regime("kind")
        isin, issuer = checked_isin(stated.isin, "isin"), visible_party(tx, stated.issuer, "issuer")
        if tx.session.exec(select(Security.id).where(Security.isin == isin)).first():
            raise conflict(
                "isin_taken", _("A security with this ISIN has been admitted."), rule="INS-3", field="isin"
            )
        if not issuer.may_trade:
            raise for_clients_only()
        whole_securities(self.book.lot, "lot")
        debt, currency = _debt_columns(stated, tx.today), _foreign_currency(tx, stated.currency)
        code = self.code
        if stated.kind is SecurityKind.DEPOSIT_CERTIFICATE:
            code = tranche_code(tx, issuer, currency or tx.reference.currency, debt["matures_on"])
        instrument = new_instrument(tx, code, self.market)
        security = Security(
            instrument_id=instrument.id,
            code=instrument.code,
            isin=isin,
            kind=stated.kind,
            issuer_account_id=issuer.account.id,
            par_minor=MONEY.positive_units(stated.par, "par", rule="INS-3"),
            issue_units=whole_securities(stated.issue_size, "issue_size"),
            issued_on=_within_years(stated.issued_on, "issued_on"),
            is_state=stated.is_state or rules.only_state,
            currency=currency,
            **debt,
        )
        if security.par_minor * security.issue_units > MONEY.largest * QUANTITY.one:
            raise Refusal(
                "too_large", _("The ledger cannot hold so large a sum."), rule="GEN-1", field="issue_size"
            )
        tx.emit(SecurityAdmitted(tx.add(security).id))
        is_option = stated.kind is SecurityKind.OPTION_CERTIFICATE
        right = inputs.paragraph(stated.right, "right", optional=not is_option)
        settlement = "T+1 net" if rulebook.netting else "DvP"
        terms = Commodity(
            name=stated.name,
            quality=f"ISIN {isin}\n{right}".strip(),
            unit="pcs",
            delivery_terms=settlement,
            payment_terms=settlement,
            book=self.book,
        )
        return specify(tx, instrument, terms)


def security_by_code(context: Context, code: str, field: str | None = None) -> Security:
    security = security_of(context.session, instrument_by_code(context, code, field).id)
    if security is None:
        raise not_found(field=field)
    return security


def whole_securities(quantity: Decimal, field: str) -> int:
    """In units of quantity."""
    units = QUANTITY.positive_units(quantity, field, rule="INS-3")
    if units % QUANTITY.one:
        raise Refusal("not_whole", _("A whole number is needed here."), rule="INS-3", field=field)
    return units


def _foreign_currency(tx: Transaction, typed: str | None) -> str | None:
    currency = lookup_code(typed or "")
    if currency in ("", tx.reference.currency):
        return None
    rate_units_on(tx.session, currency, tx.today, "currency")
    return currency


def _debt_columns(stated: Prospectus, today: date) -> dict[str, Any]:
    has_coupons = stated.kind is SecurityKind.BOND
    wanted = {
        "matures_on": stated.kind is not SecurityKind.SHARE,
        "day_count": stated.kind not in (SecurityKind.SHARE, SecurityKind.OPTION_CERTIFICATE),
        "coupon_percent": has_coupons,
        "coupons_a_year": has_coupons,
    }
    if stated.kind is SecurityKind.DEPOSIT_CERTIFICATE:
        # One without a rate gets it in its placement.
        del wanted["coupon_percent"]
    for field, is_wanted in wanted.items():
        if is_wanted and getattr(stated, field) is None:
            raise inputs.required(field)
        if not is_wanted and getattr(stated, field) is not None:
            raise Refusal(
                "not_for_this_kind", _("Leave this empty for a security of this kind."), field=field
            )
    if stated.matures_on and _within_years(stated.matures_on, "matures_on") <= max(stated.issued_on, today):
        text = _("It must mature after its issue, and after today.")
        raise Refusal("date_out_of_range", text, rule="INS-3", field="matures_on")
    if stated.coupons_a_year not in (None, *COUPONS_A_YEAR):
        raise Refusal(
            "out_of_range", _("Coupons are paid 1, 2, 4 or 12 times a year."), field="coupons_a_year"
        )
    rate = (
        None
        if stated.coupon_percent is None
        else RATE.positive_units(stated.coupon_percent, "coupon_percent")
    )
    if rate and rate > 100 * RATE.one:
        raise Refusal("out_of_range", _("It must be below 100 %."), field="coupon_percent")
    if stated.end_of_month and not (has_coupons and stated.matures_on and (stated.matures_on + DAY).day == 1):
        text = _("This is only for a bond that matures on the last day of a month.")
        raise Refusal("not_at_month_end", text, rule="INS-3", field="end_of_month")
    same = {name: getattr(stated, name) for name in ("matures_on", "day_count", "coupons_a_year")}
    return same | {"coupon_rate_units": rate, "end_of_month": stated.end_of_month or None}


def _within_years(day: date, field: str) -> date:
    if day.year not in _YEARS:
        first, last = date(_YEARS[0], 1, 1), date(_YEARS[-1], 12, 31)
        raise Refusal(
            "date_out_of_range",
            _("The date must be from {first} to {last}.", first=first, last=last),
            field=field,
        )
    return day


def settlement_day(context: Context, security: Security, day: date) -> date:
    """Of a deal in the book that is made on this day."""
    market = context.get(Instrument, security.instrument_id).market
    return context.calendar.add_working_days(day, bool(context.reference.in_force(market, day).rules.netting))


def trades_on(context: Context, security: Security, day: date) -> bool:
    """A deal must settle while the security lives."""
    settles_on = settlement_day(context, security, day)
    return security.lives_on(day) and security.lives_on(settles_on) and not security.awaits_placement

"""The ledger over a period of days: an account's statement, and the trial balance."""

from bisect import bisect_left
from collections import Counter
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, or_, select

from clearing.assets import amount_of, is_money
from clearing.tables import Balance, Transfer, TransferKind
from core.base.access import STAFF
from core.base.money import MONEY
from core.base.refusal import Refusal
from core.base.subjects import number_of
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.parties import Party, PartyView, party_of, party_view, visible_party
from core.reference.members.tables import Account

MOST_LINES = 10_000
EARLIEST_DAY = date(2000, 1, 1)

TRANSFER_NAMES: dict[TransferKind, Text] = {
    TransferKind.CREDIT: _("Credit"),
    TransferKind.REVERSAL: _("Reversal"),
    TransferKind.COMPENSATION: _("Compensation"),
    TransferKind.PENALTY: _("Penalty for delay"),
    TransferKind.REPO_INCOME: _("Income on the securities of a REPO"),
    TransferKind.COUPON: _("Coupon"),
    TransferKind.PREMIUM: _("Premium"),
    TransferKind.VARIATION_MARGIN: _("Variation margin"),
    TransferKind.ISSUE: _("Issue of certificates"),
    TransferKind.OWNERS_ORDER: _("The owner's order"),
    TransferKind.BUY_BACK: _("Buy-back by the issuer"),
    TransferKind.COURT_ORDER: _("A court's order"),
    TransferKind.INHERITANCE: _("Inheritance"),
    TransferKind.ANNULMENT: _("Annulment"),
    TransferKind.FEE: _("Fee"),
    TransferKind.FORFEIT: _("Forfeited collateral"),
    TransferKind.BANK_RECEIPT: _("From the bank"),
    TransferKind.WITHDRAWAL: _("Withdrawal"),
    TransferKind.PAYMENT: _("Payment for a deal"),
    TransferKind.DELIVERY: _("Delivery"),
    TransferKind.REFUND: _("Refund"),
    TransferKind.DEPOSIT: _("Taken into custody"),
    TransferKind.REDEMPTION: _("Redemption"),
    TransferKind.BROKERS_MOVE: _("Moved by the broker"),
    TransferKind.COMMISSION: _("The broker's commission"),
    TransferKind.COMMISSION_RETURNED: _("Commission returned"),
}


class Period(Struct, frozen=True):
    """Both days count."""

    first_day: date
    last_day: date


def checked_period(context: Context, first_day: date | None, last_day: date | None) -> Period:
    """By default it ends today, and begins with its last day's month. It is cut off at today."""
    last_day = min(last_day or context.today, context.today)
    first_day = first_day or last_day.replace(day=1)
    if not EARLIEST_DAY <= first_day <= last_day:
        text = _("The date must be from {first} to {last}.", first=EARLIEST_DAY, last=last_day)
        raise Refusal("date_out_of_range", text, field="first_day")
    return Period(first_day, last_day)


def last_transfer_id(context: Context) -> int:
    return context.session.exec(select(func.max(Transfer.id))).one() or 0


def _ids_in(context: Context, period: Period) -> range:
    """Ids have no gaps and rise with time, so a search by halves does the work of an index."""

    def time_of(transfer_id: int) -> datetime:
        return context.session.exec(select(Transfer.at).where(Transfer.id == transfer_id)).one()

    ids = range(1, last_transfer_id(context) + 1)
    edges = context.calendar.moment(period.first_day), context.calendar.end_of(period.last_day)
    start, stop = (bisect_left(ids, edge, key=time_of) for edge in edges)
    return ids[start:stop]


def _sums(context: Context, end: Any, *conditions: Any) -> Counter[tuple[int, str]]:
    query = select(end, Transfer.asset, func.sum(Transfer.units)).where(*conditions)
    rows = context.session.exec(query.group_by(end, Transfer.asset))
    return Counter({(account_id, asset): int(units) for account_id, asset, units in rows})


class StatementLine(Struct):
    id: int
    at: datetime
    kind: TransferKind
    subject: str | None
    reason: str | None
    amount: Decimal
    """Negative when it left the account."""
    balance: Decimal


class AccountStatement(Struct):
    party: PartyView
    period: Period
    currency: str
    opening: Decimal
    received: Decimal
    paid: Decimal
    closing: Decimal
    lines: list[StatementLine]


def show_statement(
    context: Context, code: str, first_day: date | None = None, last_day: date | None = None
) -> AccountStatement:
    return statement_of(context, visible_party(context, code), checked_period(context, first_day, last_day))


def statement_of(
    context: Context, party: Party, period: Period, most: int = MOST_LINES + 1
) -> AccountStatement:
    """The caller has checked the reader. With `most`, it is as it was when it had so many lines."""
    key = account_id, currency = party.account.id, context.reference.currency
    ids, ends = _ids_in(context, period), (col(Transfer.to_account_id), col(Transfer.from_account_id))
    since = (Transfer.id >= ids.start, Transfer.asset == currency)
    came, went = (_sums(context, end, end == account_id, *since)[key] for end in ends)
    stored = context.session.get(Balance, key)
    balance = opening = (stored.total_units if stored else 0) - came + went
    query = select(Transfer).where(or_(*(end == account_id for end in ends)), *since, Transfer.id < ids.stop)
    rows = context.session.exec(query.order_by(col(Transfer.id)).limit(most)).all()
    if len(rows) > MOST_LINES:
        text = _("A statement has at most {most} lines. Choose a shorter period.", most=Decimal(MOST_LINES))
        raise Refusal("period_too_long", text, field="first_day")
    lines, received = [], 0
    for row in rows:
        minor = row.units if row.to_account_id == account_id else -row.units
        balance, received = balance + minor, received + max(minor, 0)
        figures = MONEY.decimal(minor), MONEY.decimal(balance)
        lines.append(StatementLine(row.id, row.at, row.kind, row.subject, row.reason, *figures))
    opened, got, paid, closed = map(MONEY.decimal, (opening, received, opening + received - balance, balance))
    return AccountStatement(party_view(party), period, currency, opened, got, paid, closed, lines)


class TrialLine(Struct):
    asset: str
    account: str | None
    """Null in an asset's total."""
    holder: str
    opening: Decimal
    received: Decimal
    paid: Decimal
    closing: Decimal


class TrialBalance(Struct):
    period: Period
    lines: list[TrialLine]
    totals: list[TrialLine]
    balanced: bool
    """Whether every asset sums to zero (CLR-1)."""


def show_trial_balance(
    context: Context, first_day: date | None = None, last_day: date | None = None
) -> TrialBalance:
    """It is worked backwards from the present balances, so that it reads nothing older than its period."""
    context.actor.require(STAFF)
    period = checked_period(context, first_day or last_day or context.today, last_day)
    ids, ends = _ids_in(context, period), (Transfer.to_account_id, Transfer.from_account_id)
    came, went = (_sums(context, end, Transfer.id >= ids.start, Transfer.id < ids.stop) for end in ends)
    came_later, went_later = (_sums(context, end, Transfer.id >= ids.stop) for end in ends)
    lines, totals = [], dict[str, list[int]]()
    for row in context.session.exec(select(Balance)).all():
        key = row.account_id, row.asset
        closing = row.total_units - came_later[key] + went_later[key]
        units = (closing - came[key] + went[key], came[key], went[key], closing)
        if any(units):
            totals[row.asset] = [a + b for a, b in zip(totals.get(row.asset, [0] * 4), units, strict=True)]
            account = context.get(Account, row.account_id)
            holder = party_of(context, account.id).company.name if account.member_id else ""
            lines.append(_line(row.asset, account.code, holder or context.reference.profile.name, *units))
    return TrialBalance(
        period,
        sorted(lines, key=_money_first),
        sorted((_line(asset, None, "", *units) for asset, units in totals.items()), key=_money_first),
        all(opening == closing == 0 for opening, _came, _went, closing in totals.values()),
    )


def _line(asset: str, account: str | None, holder: str, *units: int) -> TrialLine:
    return TrialLine(asset, account, holder, *(amount_of(asset, one) for one in units))


def _money_first(line: TrialLine) -> tuple[bool, str, str]:
    return not is_money(line.asset), asset_name(line.asset), line.account or ""


def asset_name(asset: str) -> str:
    return asset if is_money(asset) else number_of(asset)

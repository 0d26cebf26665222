"""Each client's tariff and commission, for its broker and for itself."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import select as select_rows
from sqlmodel import col, func, select

from clearing.brokers.commissions import tariff_in_words
from clearing.brokers.tables import Commission, CommissionTariff
from clearing.periods import Period, checked_period
from clearing.tables import Deal
from core.base.access import ACCOUNT_USERS, STAFF
from core.base.money import MONEY, RATE
from core.base.text import Text
from core.reference.context import Context
from core.reference.members.parties import own_rows, parties_where
from core.reference.members.tables import Account
from core.store.sums import whole, wide_sum

READERS = ACCOUNT_USERS - STAFF


class CommissionTariffView(Struct):
    since: datetime
    percent: Decimal
    least: Decimal
    largest: Decimal | None
    in_words: Text


class ClientCommission(Struct):
    account: str
    client: str
    tariff: CommissionTariffView | None
    deals: int
    charged: Decimal
    """On the period's deals, as far as their days are closed."""
    unpaid: Decimal


class CommissionReport(Struct):
    period: Period
    clients: list[ClientCommission]


def show_commissions(context: Context, first_day: date | None, last_day: date | None) -> CommissionReport:
    context.actor.require(READERS)
    period, is_own = (
        checked_period(context, first_day, last_day),
        own_rows(context.actor, Account.member_id, Account.client_id),
    )
    own = select(Account.id).where(is_own)
    latest = select(func.max(CommissionTariff.id)).where(col(CommissionTariff.account_id).in_(own))
    query = select(CommissionTariff).where(
        col(CommissionTariff.id).in_(latest.group_by(col(CommissionTariff.account_id)))
    )
    tariffs = {one.account_id: _tariff(one) for one in context.session.exec(query)}
    sums = (
        select_rows(col(Commission.account_id), func.count(), *wide_sum(Commission.amount_minor))
        .join(Deal, col(Deal.id) == Commission.deal_id)
        .where(col(Commission.account_id).in_(own), ~col(Commission.waived))
        .where(col(Deal.day).between(period.first_day, period.last_day))
        .group_by(col(Commission.account_id))
    )
    charged, unpaid = (
        {account_id: (count, whole(*halves)) for account_id, count, *halves in context.session.execute(one)}
        for one in (sums, sums.where(col(Commission.transfer_id).is_(None)))
    )
    clients = []
    for party in parties_where(context, is_own, col(Account.client_id).is_not(None)):
        account = party.account
        (deals, minor), owed = charged.get(account.id, (0, 0)), unpaid.get(account.id, (0, 0))[1]
        clients.append(
            ClientCommission(
                account.code,
                party.company.name,
                tariffs.get(account.id),
                deals,
                MONEY.decimal(minor),
                MONEY.decimal(owed),
            )
        )
    return CommissionReport(period, clients)


def _tariff(row: CommissionTariff) -> CommissionTariffView:
    largest = None if row.largest_minor is None else MONEY.decimal(row.largest_minor)
    return CommissionTariffView(
        row.at, RATE.trimmed(row.rate_units), MONEY.decimal(row.least_minor), largest, tariff_in_words(row)
    )

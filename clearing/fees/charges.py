"""How a member comes to owe a fee."""

from datetime import date

from sqlmodel import col, select

from clearing import ledger
from clearing.deals import DealRegistered
from clearing.fees.rules import deal_fee_minor
from clearing.fees.tables import FOR_SERVICES, Charge, ChargeKind
from clearing.ledger import Ledger
from clearing.tables import Regime, TransferKind
from core.base.ids import present
from core.base.money import MONEY
from core.base.subjects import Subject
from core.reference.context import Transaction
from core.reference.members.restrictions import Restriction, RestrictionKind
from core.reference.members.tables import Account, Member
from core.reference.sessions.schedule import SessionClosing
from core.reference.sessions.tables import TradingSession

FEES_IN_A_STEP = 100


def charge_for_deal(tx: Transaction, event: DealRegistered) -> None:
    """Each side, by the tariff that the deal was made under. The book holds its own fees."""
    if event.regime is Regime.BOOK:
        return
    fee = tx.reference.versions[event.rulebook_id].rules.tariff.fee_of(event.regime)
    if fee and (minor := deal_fee_minor(fee, event.total_minor)):
        for account_id in (event.buyer_account_id, event.seller_account_id):
            account = tx.get(Account, account_id)
            _buffer(tx, account, event.rulebook_id, ChargeKind.DEAL, Subject.DEAL.of(event.deal_id), minor)


def take_session_fees(tx: Transaction, event: SessionClosing) -> bool | None:
    subject, session = Subject.SESSION.of(event.session_id), tx.get(TradingSession, event.session_id)
    rulebook_id = tx.reference.in_force(session.market, session.day).id
    ours, pools = tx.memory(Ledger).fees_account_id, ledger.release_pools(tx, subject, FEES_IN_A_STEP)
    for pool, account in zip(pools, tx.get_all(Account, [pool.account_id for pool in pools]), strict=True):
        minor = pool.remaining_units
        ledger.transfer(tx, account.id, ours, pool.asset, minor, TransferKind.FEE, subject=subject)
        _buffer(tx, account, rulebook_id, ChargeKind.SESSION, subject, minor, session.day, taken=True)
    return len(pools) == FEES_IN_A_STEP or None


def charge_memberships(tx: Transaction, last_day: date) -> None:
    """For the month that ends with this day, of all who were members on any day of it."""
    gone = select(Restriction.member_id).where(
        Restriction.ground == RestrictionKind.ENDED,
        col(Restriction.lifted_at).is_(None),
        Restriction.imposed_at <= tx.calendar.moment(last_day.replace(day=1)),
    )
    own = (
        select(Account)
        .join(Member)
        .where(Account.code == Member.code, col(Member.id).not_in(gone))
        .order_by(Member.code)
    )
    for version in tx.reference.all_in_force(last_day):
        if minor := MONEY.units(version.rules.tariff.monthly_membership):
            for account in tx.session.exec(own).all():
                _buffer(tx, account, version.id, ChargeKind.MEMBERSHIP, None, minor, last_day)
    tx.write_rows()


def take_fee(
    tx: Transaction,
    account_id: int,
    rulebook_id: int,
    subject: str,
    minor: int,
    *,
    through: int | None = None,
) -> None:
    """At once, from free money: the account's own, or that of the account that it has paid `through`."""
    if minor:
        ours, currency = tx.memory(Ledger).fees_account_id, tx.reference.currency
        ledger.transfer(tx, through or account_id, ours, currency, minor, TransferKind.FEE, subject=subject)
        _buffer(tx, tx.get(Account, account_id), rulebook_id, ChargeKind.DEAL, subject, minor, taken=True)


def charge(
    tx: Transaction,
    account: Account,
    rulebook_id: int,
    kind: ChargeKind,
    subject: str | None,
    minor: int,
    *,
    day: date | None = None,
    taken: bool = False,
) -> None:
    _buffer(tx, account, rulebook_id, kind, subject, minor, day, taken=taken)
    tx.write_rows()


def _buffer(
    tx: Transaction,
    account: Account,
    rulebook_id: int,
    kind: ChargeKind,
    subject: str | None,
    minor: int,
    day: date | None = None,
    *,
    taken: bool = False,
) -> None:
    """This command's own queries do not see it."""
    day = day or tx.today
    tx.append(
        Charge,
        day=day,
        member_id=present(account.member_id),
        account_id=account.id,
        rulebook_id=rulebook_id,
        kind=kind,
        subject=subject,
        amount_minor=minor,
        vat_rate_units=tx.reference.vat_rate_units(rulebook_id, day) if kind in FOR_SERVICES else 0,
        taken=taken,
    )

"""A broker's commission: each client's tariff, and taking it in steps once a day is closed (MEM-11)."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Protocol

from sqlalchemy import select as select_rows
from sqlmodel import col, func, select, update

from clearing import ledger
from clearing.brokers.rules import LARGEST_PERCENT, commission_minor
from clearing.brokers.tables import IS_UNPAID, Commission, CommissionRun, CommissionTariff
from clearing.debts import DebtCause, Owed, owe
from clearing.ledger import Ledger
from clearing.tables import Deal, TransferKind
from core.base.access import Role
from core.base.money import MONEY, RATE
from core.base.refusal import Refusal
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import party_of, visible_party
from core.reference.members.tables import Account
from core.store.command import Command
from core.store.steps import WorkStep, add_step

MOST_ACCOUNTS = 50
DEALS_IN_A_STEP = 300
ACCOUNTS_IN_A_STEP = 10
_WORK = "commissions"


class SetCommission(Command[None]):
    """For the deals that these clients make from now on. A rate and a least sum of zero end it."""

    caption = _("Set the commission")
    roles = (Role.MEMBER_ADMIN,)

    accounts: Sequence[str]
    percent: Decimal
    least: Decimal | None = None
    largest: Decimal | None = None

    def run(self, tx: Transaction) -> None:
        if not 0 < len(self.accounts) <= MOST_ACCOUNTS:
            raise Refusal(
                "out_of_range", _("Name from 1 to {most} companies.", most=MOST_ACCOUNTS), field="accounts"
            )
        rate_units = RATE.units(self.percent, "percent")
        if not 0 <= self.percent <= LARGEST_PERCENT:
            text = _("The number must be from {least} to {most}.", least=0, most=LARGEST_PERCENT)
            raise Refusal("out_of_range", text, rule="MEM-11", field="percent")
        least = MONEY.positive_units(self.least, "least") if self.least else 0
        largest = None if self.largest is None else MONEY.positive_units(self.largest, "largest")
        if largest is not None and largest < least:
            raise Refusal("out_of_range", _("The largest sum cannot be below the least."), field="largest")
        last_deal_id = _last_deal_id(tx)
        for party in {code: visible_party(tx, code, "accounts") for code in self.accounts}.values():
            if party.client is None:
                raise Refusal(
                    "not_a_client", _("Commission is for clients' accounts."), rule="MEM-11", field="accounts"
                )
            tariff = CommissionTariff(
                account_id=party.account.id,
                at=tx.now,
                after_deal_id=last_deal_id,
                rate_units=rate_units,
                least_minor=least,
                largest_minor=largest,
            )
            text = _(
                "Your broker's commission on new deals: {tariff}", tariff=tariff_in_words(tx.add(tariff))
            )
            notify(
                tx, people_of(tx, party), Subject.COMMISSION.of(party.account.code), party.company.name, text
            )


def tariff_in_words(tariff: CommissionTariff) -> Text:
    percent, least = RATE.trimmed(tariff.rate_units), MONEY.decimal(tariff.least_minor)
    if tariff.largest_minor is not None:
        largest = MONEY.decimal(tariff.largest_minor)
        return _(
            "{percent}% of a deal, from {least} to {largest}.", percent=percent, least=least, largest=largest
        )
    if least:
        return _("{percent}% of a deal, and at least {least}.", percent=percent, least=least)
    return _("{percent}% of a deal.", percent=percent)


def _last_deal_id(context: Context) -> int:
    return context.session.exec(select(func.max(Deal.id))).one() or 0


def charge_for_day(tx: Transaction, _event: object) -> None:
    first = tx.session.exec(select(CommissionTariff).order_by(col(CommissionTariff.id)).limit(1)).first()
    if first is not None:
        last_run = select(CommissionRun.last_deal_id).order_by(col(CommissionRun.id).desc()).limit(1)
        after = tx.session.exec(last_run).first() or first.after_deal_id
        add_step(
            tx,
            _WORK,
            ChargeCommissions(after, tx.add(CommissionRun(last_deal_id=_last_deal_id(tx))).last_deal_id),
        )


class ChargeCommissions(WorkStep):
    stored_name = "ChargeCommissions"

    after: int
    last: int

    def run(self, tx: Transaction) -> None:
        up_to = min(self.after + DEALS_IN_A_STEP, self.last)
        _charge(tx, self.after, up_to)
        add_step(tx, _WORK, ChargeCommissions(up_to, self.last) if up_to < self.last else TakeCommissions(0))


def _charge(tx: Transaction, after: int, up_to: int) -> None:
    """A deal that has its commission already is passed over."""
    columns = (col(Deal.id), col(Deal.total_minor), col(Deal.buyer_account_id), col(Deal.seller_account_id))
    deals = tx.session.execute(
        select_rows(*columns).where(col(Deal.id).between(after + 1, up_to)).order_by(columns[0])
    ).all()
    charged = set(
        tx.session.exec(select(Commission.deal_id).where(col(Commission.deal_id).between(after + 1, up_to)))
    )
    query = select(CommissionTariff).where(
        col(CommissionTariff.account_id).in_({one for deal in deals for one in deal[2:]})
    )
    tariffs = defaultdict[int, list[CommissionTariff]](list)
    for one in tx.session.exec(query.order_by(col(CommissionTariff.id).desc())):
        tariffs[one.account_id].append(one)
    for deal_id, total_minor, *sides in deals:
        for account_id in () if deal_id in charged else dict.fromkeys(sides):
            tariff = next((one for one in tariffs[account_id] if one.after_deal_id < deal_id), None)
            if tariff and (
                minor := commission_minor(
                    total_minor, tariff.rate_units, tariff.least_minor, tariff.largest_minor
                )
            ):
                tx.append(
                    Commission,
                    deal_id=deal_id,
                    account_id=account_id,
                    amount_minor=minor,
                    transfer_id=None,
                    waived=False,
                )
    tx.write_rows()


class TakeCommissions(WorkStep):
    """From free money, the oldest first. What a client cannot pay waits for the next close."""

    stored_name = "TakeCommissions"

    after_account: int

    def run(self, tx: Transaction) -> None:
        owing = select(Commission.account_id).where(IS_UNPAID).order_by(col(Commission.account_id)).limit(1)
        after, deals_left = self.after_account, DEALS_IN_A_STEP
        for _turn in range(ACCOUNTS_IN_A_STEP):
            if (account_id := tx.session.exec(owing.where(Commission.account_id > after)).first()) is None:
                return
            if (paid := _take(tx, account_id)) < DEALS_IN_A_STEP:
                after = account_id
            if (deals_left := deals_left - paid) <= 0:
                break
        add_step(tx, _WORK, TakeCommissions(after))


def _take(tx: Transaction, account_id: int) -> int:
    """Returns how many deals were paid for."""
    query = select(Commission.id, Commission.amount_minor).where(
        IS_UNPAID, Commission.account_id == account_id
    )
    unpaid = tx.session.exec(query.order_by(col(Commission.id)).limit(DEALS_IN_A_STEP)).all()
    free = tx.memory(Ledger).free_units(account_id, tx.reference.currency)
    if sums := [total for total in accumulate(minor for _id, minor in unpaid) if total <= free]:
        subject = Subject.COMMISSION.of(party_of(tx, account_id).account.code)
        ends, kind = (account_id, _brokers_account(tx, account_id)), TransferKind.COMMISSION
        transfer_id = ledger.transfer(tx, *ends, tx.reference.currency, sums[-1], kind, subject=subject)
        paid = col(Commission.id).in_([one for one, _minor in unpaid[: len(sums)]])
        tx.session.exec(update(Commission).where(paid).values(transfer_id=transfer_id))
    return len(sums)


def _brokers_account(tx: Transaction, account_id: int) -> int:
    return tx.session.exec(
        select(Account.id).where(Account.code == party_of(tx, account_id).member.code)
    ).one()


class _Annulled(Protocol):
    deal_id: int


def refund_for_deal(tx: Transaction, event: _Annulled) -> None:
    """An annulled deal bears none. What the broker has taken and has no free money for becomes its debt."""
    _charge(tx, event.deal_id - 1, event.deal_id)
    for one in tx.session.exec(
        select(Commission).where(Commission.deal_id == event.deal_id).order_by(col(Commission.id))
    ).all():
        if one.transfer_id and not one.waived:
            owed = Owed(
                _brokers_account(tx, one.account_id), one.account_id, one.amount_minor, DebtCause.COMMISSION
            )
            owe(tx, Subject.COMMISSION.of(party_of(tx, one.account_id).account.code), [owed])
        one.waived = True

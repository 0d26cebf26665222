"""Comparing the outside party's balances with the ledger. It lists differences and moves nothing."""

from collections import Counter
from datetime import datetime, timedelta

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from clearing.ledger import Ledger
from clearing.settlement.balances import Balances
from clearing.settlement.tables import Comparison, Difference
from clearing.tables import Transfer
from core.base.access import Role
from core.base.refusal import Refusal
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.notices import notify, users_in
from core.reference.members.tables import Account
from core.store.command import Command

OLDEST = timedelta(days=7)
CLOCKS_DIFFER = timedelta(minutes=5)


class Compared(Struct):
    id: int
    differences: int


class CompareBalances(Command[Compared]):
    """Only the kinds of asset that are named count: a bank knows no holdings, and a depository no money."""

    stored_name = "CompareBalances"
    caption = _("Compare balances")
    roles = (Role.CLEARING_OFFICER, Role.SYSTEM)

    balances: Balances
    as_of: datetime | None = None

    def run(self, tx: Transaction) -> Compared:
        theirs, as_of, digest = self.balances.units, self.as_of or tx.now, self.balances.digest()
        if not theirs:
            raise Refusal("no_balances", _("No balance is given."))
        if as_of.tzinfo is None or not tx.now - OLDEST <= as_of <= tx.now + CLOCKS_DIFFER:
            text = _("The time must have a zone, and lie in the last {days} days.", days=OLDEST.days)
            raise Refusal("bad_time", text, field="as_of")
        repeated = select(Comparison).where(Comparison.digest == digest, Comparison.as_of == as_of)
        if self.as_of and (earlier := tx.session.exec(repeated).first()):
            return Compared(earlier.id, earlier.differences)
        ours = _ledger_at(tx, as_of, theirs)
        keys = sorted(key for key in ours.keys() | theirs.keys() if ours.get(key, 0) != theirs.get(key, 0))
        counts = {"lines": len(theirs), "differences": len(keys)}
        row = tx.add(Comparison(at=tx.now, as_of=as_of, user_id=tx.actor.user_id, digest=digest, **counts))
        # Lists run from the highest id down.
        for key in reversed(keys):
            units = {"our_units": ours.get(key, 0), "their_units": theirs.get(key, 0)}
            tx.append(Difference, None, comparison_id=row.id, account=key[0], asset=key[1], **units)
        if keys:
            text = _("Outside balances differ from the ledger. Differences: {count}.", count=len(keys))
            officers, day = users_in(tx, Role.CLEARING_OFFICER), tx.calendar.day_of(as_of)
            notify(tx, officers, Subject.SETTLEMENT_COMPARISON.of(row.id), day.isoformat(), text)
        return Compared(row.id, len(keys))


def _kind(asset: str) -> str:
    return asset.partition(":")[0]


def _ledger_at(
    tx: Transaction, moment: datetime, theirs: dict[tuple[str, str], int]
) -> dict[tuple[str, str], int]:
    """The members' and clients' balances, and those of the exchange's own accounts that are named."""
    units = Counter({key: one.total_units for key, one in tx.memory(Ledger).positions.items()})
    last = select(Transfer.id).where(Transfer.at <= moment).order_by(col(Transfer.id).desc()).limit(1)
    since = Transfer.id > (tx.session.exec(last).first() or 0)
    for side, sign in ((col(Transfer.from_account_id), 1), (col(Transfer.to_account_id), -1)):
        sums = select(side, Transfer.asset, func.sum(Transfer.units)).where(since)
        for account_id, asset, moved in tx.session.exec(sums.group_by(side, Transfer.asset)):
            units[account_id, asset] += sign * int(moved)
    named, kinds = {code for code, _asset in theirs}, {_kind(asset) for _code, asset in theirs}
    accounts = tx.session.exec(select(Account.id, Account.code, Account.member_id))
    codes = {account_id: code for account_id, code, member_id in accounts if member_id or code in named}
    return {
        (codes[account_id], asset): total
        for (account_id, asset), total in units.items()
        if account_id in codes and _kind(asset) in kinds
    }

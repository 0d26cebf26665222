"""The writer's cache of accounts, so that an order costs no query."""

from dataclasses import dataclass, field
from typing import Any, Self

from sqlmodel import Session, col, select

from core.base.inputs import lookup_code
from core.reference.context import Transaction
from core.reference.members.tables import Account, Client, Member, MemberKind


@dataclass(frozen=True, slots=True)
class Holder:
    id: int
    code: str
    member_id: int
    client_id: int | None
    may_trade: bool
    vat_registered: bool = True


@dataclass
class Holders:
    known: dict[int | str, Holder] = field(default_factory=dict)

    @classmethod
    def load(cls, session: Session) -> Self:
        return cls()


def holder_by_code(tx: Transaction, code: str) -> Holder | None:
    """Anybody's: the caller checks whose it is."""
    known = tx.memory(Holders).known
    return known.get(code) or known.get(lookup_code(code)) or _find(tx, Account.code == lookup_code(code))


def holder_by_id(tx: Transaction, account_id: int) -> Holder:
    holder = tx.memory(Holders).known.get(account_id) or _find(tx, Account.id == account_id)
    if holder is None:
        raise KeyError(account_id)
    return holder


def _find(tx: Transaction, condition: Any) -> Holder | None:
    query = select(Account, Member, Client).join(Member, col(Member.id) == Account.member_id).where(condition)
    for account, member, client in tx.session.exec(
        query.outerjoin(Client, col(Client.id) == Account.client_id)
    ):
        may_trade = (
            account.client_id is not None or member.kind is MemberKind.DEALER
        ) and not account.closed_at
        has_vat = (client or member).vat_registered
        holder = Holder(account.id, account.code, member.id, account.client_id, may_trade, has_vat)
        tx.memory(Holders).known.update({holder.id: holder, holder.code: holder})
        return holder
    return None

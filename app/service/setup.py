"""What a new exchange must do before its first deal, and how far it has come."""

from typing import Any

from msgspec import Struct
from sqlmodel import col, select

from clearing.bank.tables import BankAccount
from clearing.tables import Deal, Transfer
from core.base.access import Role
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.members.tables import Account, Member, MemberKind, User
from core.store.columns import Record
from reporting.legal import LegalDocument


class SetupStep(Struct):
    name: str
    title: Text
    is_done: bool


def setup_steps(context: Context) -> list[SetupStep]:
    """In order. The last is the deal."""
    context.actor.require({Role.OPERATOR})

    def has(table: type[Record], *conditions: Any, least: int = 1) -> bool:
        return len(context.session.exec(select(table.id).where(*conditions).limit(least)).all()) == least

    dealers = select(Member.id).where(Member.kind == MemberKind.DEALER)
    may_trade = col(Account.client_id).is_not(None) | col(Account.member_id).in_(dealers)
    at_work = col(User.revoked_at).is_(None)
    traders = select(User.member_id).where(User.role == Role.TRADER, at_work)
    members_own = select(Account.id).where(col(Account.member_id).is_not(None))
    steps = (
        ("documents", _("Publish the exchange's rules and agreements"), has(LegalDocument)),
        ("bank", _("Set the bank account that members pay into"), has(BankAccount)),
        ("officer", _("Create a clearing officer"), has(User, User.role == Role.CLEARING_OFFICER, at_work)),
        ("instruments", _("List what will be traded"), has(Instrument)),
        ("members", _("Register at least two members"), has(Member, least=2)),
        ("clients", _("Register the brokers' clients"), has(Account, may_trade, least=2)),
        ("traders", _("Give two members a trader each"), has(Member, col(Member.id).in_(traders), least=2)),
        (
            "money",
            _("Post a bank statement with a member's money"),
            has(
                Transfer,
                col(Transfer.to_account_id).in_(members_own),
                Transfer.asset == context.reference.currency,
            ),
        ),
        ("deal", _("The members make their first deal"), has(Deal)),
    )
    return [SetupStep(*one) for one in steps]

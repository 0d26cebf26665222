"""Who acts on a receipt, and who is told."""

from collections.abc import Iterable

from sqlmodel import select

from clearing.ledger import Ledger
from clearing.receipts.tables import Receipt
from core.base.access import Role
from core.base.refusal import not_found
from core.base.text import Text
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of, users_in
from core.reference.members.parties import Party, party_of, visible_party
from core.reference.members.tables import Account

HOLDERS = (Role.TRADER, Role.CLIENT)
OFFICERS = (Role.CLEARING_OFFICER,)


def acting_party(context: Context, code: str | None) -> Party:
    """A client's user need not name its only account. A broker may hold for itself, as a pledgee does."""
    if not code and context.actor.role is Role.CLIENT:
        own = select(Account.code).where(Account.client_id == context.actor.client_id)
        code = context.session.exec(own).one()
    return visible_party(context, code or "", "account")


def held_receipt(tx: Transaction, account_id: int, receipt_id: int) -> Receipt:
    receipt = tx.get(Receipt, receipt_id)
    if (account_id, receipt.asset) not in tx.memory(Ledger).positions:
        raise not_found()
    return receipt


def tell(tx: Transaction, account_ids: Iterable[int], subject: str, title: str, text: Text) -> None:
    people = [user for account_id in account_ids for user in people_of(tx, party_of(tx, account_id))]
    notify(tx, people, subject, title, text)


def tell_officers(tx: Transaction, subject: str, title: str, text: Text) -> None:
    notify(tx, users_in(tx, Role.CLEARING_OFFICER), subject, title, text)

"""Closing a client's account."""

from sqlmodel import select

from arbitration.membership.obligations import obligations_of_accounts
from auctions.book.tables import IS_OPEN, BookOrder
from clearing.tables import Balance
from core.base.access import Role
from core.base.refusal import conflict
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.holders import Holders
from core.reference.members.parties import visible_party
from core.reference.members.tables import Account
from core.store.command import Command


class CloseAccount(Command[None]):
    """It makes no deal after this. Its records stay, and money that still comes can be withdrawn."""

    caption = _("Close the account")
    roles = (Role.OPERATOR, Role.MEMBER_ADMIN)

    account: str

    def run(self, tx: Transaction) -> None:
        account, rows = visible_party(tx, self.account).account, tx.session.exec
        if account.client_id is None or account.closed_at is not None:
            raise conflict("not_closable", _("Only a client's open account can be closed."), rule="DER-4")
        if rows(
            select(Balance.asset).where(Balance.account_id == account.id, Balance.total_units != 0)
        ).first():
            raise conflict(
                "account_not_empty", _("An account that holds anything cannot be closed."), rule="DER-4"
            )
        has_orders = rows(select(BookOrder.id).where(IS_OPEN, BookOrder.account_id == account.id)).first()
        if has_orders or obligations_of_accounts(tx, select(Account.id).where(Account.id == account.id)):
            raise conflict(
                "account_in_use", _("The account has open orders, positions or obligations."), rule="DER-4"
            )
        account.closed_at = tx.now
        tx.forget(Holders)

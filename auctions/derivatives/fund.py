"""The guarantee fund. A member's part stays on its own account, held."""

from decimal import Decimal

from clearing import ledger
from clearing.ledger import Ledger
from core.base.access import MEMBER_STAFF, Role
from core.base.money import MONEY
from core.base.refusal import conflict, forbidden
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.companies import visible_member
from core.reference.members.holders import Holder, holder_by_code
from core.reference.members.tables import Member
from core.store.command import Command

FUND = "fund:guarantee"


class PayIntoFund(Command[None]):
    caption = _("Pay into the guarantee fund")
    roles = MEMBER_STAFF

    amount: Decimal

    def run(self, tx: Transaction) -> None:
        own = own_account_id(tx, tx.get(Member, tx.actor.member_id).code)
        ledger.change_pool(tx, own, tx.reference.currency, FUND, MONEY.positive_units(self.amount, "amount"))


class ReturnFromFund(Command[None]):
    caption = _("Return from the guarantee fund")
    roles = (Role.CLEARING_OFFICER,)

    member: str
    amount: Decimal

    def run(self, tx: Transaction) -> None:
        own = own_account_id(tx, visible_member(tx, self.member, "member").code)
        minor = MONEY.positive_units(self.amount, "amount")
        if minor > (paid := contributions(tx).get(own, 0)):
            text = _("The member has only {amount} in the fund.", amount=MONEY.decimal(paid))
            raise conflict("over_the_contribution", text, rule="DER-2", field="amount")
        ledger.change_pool(tx, own, tx.reference.currency, FUND, -minor)


def own_account_id(tx: Transaction, account_code: str) -> int:
    """That of the member under which an account is."""
    holder = holder_by_code(tx, account_code.partition("-")[0])
    if holder is None:
        raise KeyError(account_code)
    return holder.id


def contributions(tx: Transaction) -> dict[int, int]:
    return {pool.account_id: pool.remaining_units for pool in ledger.pools_for(tx, FUND)}


def require_contribution(tx: Transaction, holder: Holder, least_minor: int) -> None:
    pool = tx.memory(Ledger).pools.get((own_account_id(tx, holder.code), tx.reference.currency, FUND))
    if (pool.remaining_units if pool else 0) < least_minor:
        text = _(
            "To open positions, the member must have {amount} in the guarantee fund.",
            amount=MONEY.decimal(least_minor),
        )
        raise forbidden(text, code="no_contribution", rule="DER-2")

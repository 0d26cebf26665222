"""Money that staff enter by hand, always with a reason."""

from decimal import Decimal

from sqlmodel import select

from clearing import ledger
from clearing.ledger import Ledger
from clearing.tables import Transfer, TransferKind
from core.base import inputs
from core.base.access import Role
from core.base.money import MONEY
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import party_of, visible_party
from core.store.command import Command, Created

CASHIERS = (Role.OPERATOR, Role.CLEARING_OFFICER)


class CreditAccount(Command[Created]):
    caption = _("Credit the account")
    roles = CASHIERS

    account: str
    amount: Decimal
    reason: str

    def run(self, tx: Transaction) -> Created:
        party = visible_party(tx, self.account)
        minor, reason = MONEY.positive_units(self.amount, "amount"), inputs.line(self.reason, "reason")
        bank, currency = tx.memory(Ledger).bank_account_id, tx.reference.profile.currency
        credit = ledger.transfer(
            tx, bank, party.account.id, currency, minor, TransferKind.CREDIT, reason=reason
        )
        text = _("The account was credited with {amount}.", amount=MONEY.decimal(minor))
        notify(tx, people_of(tx, party), Subject.ACCOUNT.of(party.account.code), party.company.name, text)
        return Created(credit)


class ReverseCredit(Command[Created]):
    """A mistaken credit stays on record, and a new transfer takes the money back (GEN-5)."""

    caption = _("Reverse the credit")
    roles = CASHIERS

    transfer_id: int
    reason: str

    def run(self, tx: Transaction) -> Created:
        credit = tx.get(Transfer, self.transfer_id)
        if not is_reversible(tx, credit):
            raise conflict("not_reversible", _("Only a credit can be reversed, and only once."), rule="GEN-5")
        reversal = ledger.transfer(
            tx,
            credit.to_account_id,
            credit.from_account_id,
            credit.asset,
            credit.units,
            TransferKind.REVERSAL,
            subject=Subject.TRANSFER.of(credit.id),
            reason=inputs.line(self.reason, "reason"),
        )
        party = party_of(tx, credit.to_account_id)
        text = _("A credit of {amount} was reversed.", amount=MONEY.decimal(credit.units))
        notify(tx, people_of(tx, party), Subject.ACCOUNT.of(party.account.code), party.company.name, text)
        return Created(reversal)


def is_reversible(context: Context, transfer: Transfer) -> bool:
    reversal = select(Transfer.id).where(Transfer.subject == Subject.TRANSFER.of(transfer.id))
    return transfer.kind is TransferKind.CREDIT and context.session.exec(reversal).first() is None

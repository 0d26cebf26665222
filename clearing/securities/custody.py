"""Bringing securities into the ledger and out of it, and blocking them."""

from decimal import Decimal

from clearing import ledger
from clearing.ledger import Ledger
from clearing.securities.tables import Block
from clearing.tables import TransferKind
from core.base import inputs
from core.base.access import Role
from core.base.money import quantity_of
from core.base.refusal import conflict
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import Party, party_of, visible_party
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.admission import security_by_code, whole_securities
from core.reference.securities.tables import Security
from core.store.command import Command, Created


class _Movement(Command[Created]):
    roles = (Role.CLEARING_OFFICER,)

    security: str
    account: str
    quantity: Decimal
    reason: str

    def checked(self, tx: Transaction) -> tuple[Security, Party, int, str]:
        security = security_by_code(tx, self.security, "security")
        party = visible_party(tx, self.account, "account")
        if security.matures_on and tx.today >= security.matures_on:
            raise conflict("matured", _("This security has matured."), rule="INS-3")
        return (
            security,
            party,
            whole_securities(self.quantity, "quantity"),
            inputs.line(self.reason, "reason"),
        )


class DepositSecurities(_Movement):
    """On the depository's or the registrar's word. A new issue goes to its issuer's account."""

    caption = _("Credit securities")

    def run(self, tx: Transaction) -> Created:
        (security, party, units, reason), book = self.checked(tx), tx.memory(Ledger)
        _require_outside_register(security)
        left = security.issue_units + book.free_units(book.bank_account_id, security.asset)
        if units > left:
            text = _("Only {left} of the issue are not in custody.", left=quantity_of(left))
            raise conflict("over_the_issue", text, rule="INS-3", field="quantity")
        accounts, kind = (book.bank_account_id, party.account.id), TransferKind.DEPOSIT
        _tell(tx, party, security, _("Securities are credited: {quantity}.", quantity=self.quantity))
        return Created(
            ledger.transfer(tx, *accounts, security.asset, units, kind, subject=security.asset, reason=reason)
        )


class WithdrawSecurities(_Movement):
    caption = _("Write securities off")

    def run(self, tx: Transaction) -> Created:
        security, party, units, reason = self.checked(tx)
        _require_outside_register(security)
        accounts, kind = (party.account.id, tx.memory(Ledger).bank_account_id), TransferKind.WITHDRAWAL
        _tell(tx, party, security, _("Securities are written off: {quantity}.", quantity=self.quantity))
        return Created(
            ledger.transfer(tx, *accounts, security.asset, units, kind, subject=security.asset, reason=reason)
        )


class BlockSecurities(_Movement):
    """They cannot be sold or written off, and still earn their coupons."""

    caption = _("Block securities")

    def run(self, tx: Transaction) -> Created:
        security, party, units, reason = self.checked(tx)
        block = tx.add(
            Block(security_id=security.id, account_id=party.account.id, units=units, reason=reason, at=tx.now)
        )
        ledger.change_pool(tx, party.account.id, security.asset, block.subject, units)
        _tell(
            tx,
            party,
            security,
            _("Securities are blocked: {quantity}. {reason}", quantity=self.quantity, reason=reason),
        )
        return Created(block.id)


class LiftBlock(Command[None]):
    caption = _("Lift the block")
    roles = (Role.CLEARING_OFFICER,)

    block_id: int

    def run(self, tx: Transaction) -> None:
        block = tx.get(Block, self.block_id)
        if block.lifted_at is not None:
            raise conflict("already_lifted", _("This block has been lifted."))
        block.lifted_at = tx.now
        ledger.release_pools(tx, block.subject)
        _tell(
            tx, party_of(tx, block.account_id), tx.get(Security, block.security_id), _("The block is lifted.")
        )


def _require_outside_register(security: Security) -> None:
    if security.kind is SecurityKind.OPTION_CERTIFICATE:
        raise conflict(
            "own_register",
            _("The exchange keeps this register, so certificates neither come nor go."),
            rule="DER-4",
        )


def _tell(tx: Transaction, party: Party, security: Security, text: Text) -> None:
    notify(tx, people_of(tx, party), security.asset, f"{security.code}, {party.company.name}", text)

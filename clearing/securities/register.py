"""The register of option certificates, which the exchange keeps itself (DER-4). Its entries are the
ledger's.
"""

from collections import Counter
from datetime import date
from decimal import Decimal
from enum import StrEnum

from sqlmodel import col, select

from clearing import ledger
from clearing.ledger import Ledger
from clearing.securities.tables import RegisterPaper
from clearing.tables import Transfer, TransferKind
from core.base import inputs
from core.base.access import Role
from core.base.ids import NO_ID
from core.base.inputs import lookup_code
from core.base.money import quantity_of
from core.base.refusal import Refusal, forbidden, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import party_of, visible_party
from core.reference.members.tables import Account
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.admission import SecurityAdmitted, security_by_code, whole_securities
from core.reference.securities.tables import Security
from core.store import files
from core.store.command import Command, Created
from core.store.files import Upload


class Ground(StrEnum):
    OWNERS_ORDER = "owners_order"
    BUY_BACK = "buy_back"
    COURT = "court"
    INHERITANCE = "inheritance"


_KINDS = {
    Ground.OWNERS_ORDER: TransferKind.OWNERS_ORDER,
    Ground.BUY_BACK: TransferKind.BUY_BACK,
    Ground.COURT: TransferKind.COURT_ORDER,
    Ground.INHERITANCE: TransferKind.INHERITANCE,
}
OWNERS_GROUNDS = (Ground.OWNERS_ORDER, Ground.BUY_BACK)


def registered(context: Context, code: str, field: str | None = None) -> Security:
    if (security := security_by_code(context, code, field)).kind is not SecurityKind.OPTION_CERTIFICATE:
        raise not_found(field=field)
    return security


def credit_issue(tx: Transaction, event: SecurityAdmitted) -> None:
    """The whole of it, to its issuer."""
    if (security := tx.get(Security, event.security_id)).kind is SecurityKind.OPTION_CERTIFICATE:
        accounts = (tx.memory(Ledger).bank_account_id, security.issuer_account_id)
        ledger.transfer(
            tx, *accounts, security.asset, security.issue_units, TransferKind.ISSUE, subject=security.asset
        )


class TransferCertificates(Command[Created]):
    """Free of payment. An owner orders its own; a court's order and an inheritance take an officer and the
    paper.
    """

    caption = _("Transfer certificates")
    roles = (Role.TRADER, Role.CLIENT, Role.ISSUER, Role.CLEARING_OFFICER)

    security: str
    account: str
    quantity: Decimal
    ground: Ground
    reason: str
    to_account: str = ""
    """A buy-back goes to the issuer."""
    paper: Upload | None = None

    def run(self, tx: Transaction) -> Created:
        security = registered(tx, self.security, "security")
        giver = visible_party(tx, self.account, "account")
        if not (tx.actor.is_staff or self.ground in OWNERS_GROUNDS):
            raise forbidden(_("Your role does not allow this."), rule="DER-4")
        if tx.actor.is_staff and self.paper is None:
            raise Refusal("required", _("Choose a file."), rule="DER-4", field="paper")
        named = select(Account.id).where(
            Account.code == lookup_code(self.to_account), col(Account.member_id).is_not(None)
        )
        taker_id = (
            security.issuer_account_id if self.ground is Ground.BUY_BACK else tx.session.exec(named).first()
        )
        if taker_id in (None, giver.account.id) or not (taker := party_of(tx, taker_id or NO_ID)).may_trade:
            raise Refusal(
                "no_such_account",
                _("Name another account, which can hold them."),
                rule="DER-4",
                field="to_account",
            )
        units, reason = whole_securities(self.quantity, "quantity"), inputs.line(self.reason, "reason")
        made = ledger.transfer(
            tx,
            giver.account.id,
            taker.account.id,
            security.asset,
            units,
            _KINDS[self.ground],
            subject=security.asset,
            reason=reason,
        )
        if self.paper is not None:
            tx.add(RegisterPaper(transfer_id=made, file_id=files.store_file(tx, self.paper, "paper").id))
        text = _(
            "Certificates go from {giver} to {taker}: {quantity}.",
            giver=giver.account.code,
            taker=taker.account.code,
            quantity=quantity_of(units),
        )
        notify(tx, people_of(tx, giver) + people_of(tx, taker), security.asset, security.code, text)
        return Created(made)


class AnnulCertificates(Command[Created]):
    """Those on the issuer's own account: unplaced, or bought back. Every holder is told."""

    caption = _("Annul certificates")
    roles = (Role.TRADER, Role.CLIENT, Role.ISSUER, Role.CLEARING_OFFICER)

    security: str
    quantity: Decimal
    reason: str

    def run(self, tx: Transaction) -> Created:
        security = registered(tx, self.security, "security")
        if not keeps_or_issued(tx, security):
            raise forbidden(_("Only the issuer decides on annulment."), rule="DER-4")
        units, reason = whole_securities(self.quantity, "quantity"), inputs.line(self.reason, "reason")
        accounts = (security.issuer_account_id, tx.memory(Ledger).bank_account_id)
        text = _("Certificates of this issue are annulled: {quantity}.", quantity=quantity_of(units))
        people = [
            user
            for account_id in holdings_on(tx, security, tx.today)
            for user in people_of(tx, party_of(tx, account_id))
        ]
        notify(tx, people, security.asset, security.code, text)
        return Created(
            ledger.transfer(
                tx,
                *accounts,
                security.asset,
                units,
                TransferKind.ANNULMENT,
                subject=security.asset,
                reason=reason,
            )
        )


def keeps_or_issued(context: Context, security: Security) -> bool:
    actor = context.actor
    return (
        actor.is_staff
        or actor.role is Role.SYSTEM
        or party_of(context, security.issuer_account_id).is_own(actor)
    )


def entries_of(context: Context, security: Security, day: date, last_id: int | None = None) -> list[Transfer]:
    """Up to the end of a day, oldest first."""
    query = select(Transfer).where(
        Transfer.asset == security.asset, Transfer.at < context.calendar.end_of(day)
    )
    return list(
        context.session.exec(
            (query.where(Transfer.id <= last_id) if last_id is not None else query).order_by(col(Transfer.id))
        )
    )


def holdings_on(
    context: Context, security: Security, day: date, last_id: int | None = None
) -> dict[int, int]:
    held = Counter[int]()
    for one in entries_of(context, security, day, last_id):
        held[one.from_account_id] -= one.units
        held[one.to_account_id] += one.units
    return {account_id: units for account_id, units in sorted(held.items()) if units > 0}

"""What a contract says, the exchange's signature on it, and its duplicates."""

from dataclasses import replace
from functools import partial
from hashlib import sha256

import msgspec
from msgspec import Struct

from clearing.deals import REGIME_NAMES, DealView, Side
from clearing.performance.rules import METHOD_NAMES, Terms
from clearing.performance.tables import Performance
from clearing.tables import Deal
from core import files
from core.access import Role
from core.refusal import not_found
from core.store.context import Context
from core.store.outbox import enqueue
from core.store.transaction import Transaction
from core.text import Text, _
from reporting.contracts.case import FIELDS, Case, number_of_contract
from reporting.contracts.queries import show_contract
from reporting.contracts.signing import ContractSigned, DuplicateAsked, PartiesSigned, tell
from reporting.contracts.tables import Duplicate
from reporting.documents import DocumentKind
from reporting.issuing import Filing, Issue, Letterhead, Printing, Signers, frame_for
from reporting.printing.blocks import (
    Block,
    Clause,
    Facts,
    Figure,
    Figures,
    Note,
    Section,
    in_words,
    print_blocks,
)
from reporting.printing.deal_report import per_lot_note
from reporting.printing.frame import Frame, moment
from reporting.signing.parties import with_fields

_SIDES = (_("Buyer"), _("Seller"))
_CLAUSES = (
    _(
        "1. The Seller shall deliver the goods, and the Buyer shall take and pay for them, on the terms "
        "of the exchange deal that are repeated above."
    ),
    _(
        "2. Performance, collateral, default and disputes follow the exchange's rulebook. The dates may "
        "change only as it provides."
    ),
    _(
        "3. The deal binds the parties from the time it was made, whether or not this contract is "
        "signed. The exchange registers the contract, and is not a party to it."
    ),
)


class Agreement(Struct):
    deal: DealView
    performance: Terms


class IssueContract(Issue):
    deal_id: int

    @property
    def number(self) -> str:
        return number_of_contract(self.deal_id)

    @property
    def title(self) -> Text:
        return _("Exchange contract")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        return partial(bytes, files.download(context, Case.of(context, self.deal_id).file_id).content)

    def signers(self, context: Context) -> Signers:
        return Signers([one.fingerprint for one in show_contract(context, self.deal_id).signatures])

    def filing(self, context: Context) -> Filing:
        return Filing.for_both(DocumentKind.CONTRACT, context.get(Deal, self.deal_id))

    def announce(self, tx: Transaction) -> None:
        tell(tx, self.deal_id, list(Side), _("The contract is signed by both sides and the exchange."))
        tx.emit(ContractSigned(self.deal_id))


class IssueDuplicate(Issue):
    deal_id: int
    duplicate_id: int

    @property
    def number(self) -> str:
        return f"{number_of_contract(self.deal_id)}-D{self.duplicate_id}"

    @property
    def title(self) -> Text:
        return _("DUPLICATE of an exchange contract")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        case, view = Case.of(context, self.deal_id), show_contract(context, self.deal_id)
        agreement = msgspec.json.decode(case.contract.terms if case.contract else "", type=Agreement)
        signed = {one.side: f"{one.by}\n{moment(one.at, frame.zone)}" for one in view.signatures}
        original = [
            (_("Number"), view.number),
            (_("Buyer"), signed[Side.BUYER]),
            (_("Seller"), signed[Side.SELLER]),
            (_("Date of issue"), view.issued_at),
            (_("SHA-256 of the file"), sha256(files.download(context, case.file_id).content).hexdigest()),
            (_("Reason for the duplicate"), context.get(Duplicate, self.duplicate_id).reason),
        ]
        return partial(
            print_blocks, frame, [*_blocks(agreement), Section(_("The signed original")), Facts(original)]
        )

    def filing(self, context: Context) -> Filing:
        return Filing.for_both(DocumentKind.CONTRACT_DUPLICATE, context.get(Deal, self.deal_id))


def promise_contract(tx: Transaction, event: PartiesSigned) -> None:
    enqueue(tx, IssueContract(event.deal_id))


def promise_duplicate(tx: Transaction, event: DuplicateAsked) -> None:
    enqueue(tx, IssueDuplicate(event.deal_id, event.duplicate_id))


def duplicate_to_issue(context: Context, deal_id: int, duplicate_id: int) -> IssueDuplicate:
    if all(row.id != duplicate_id for row in Case.of(context, deal_id).duplicates):
        raise not_found()
    return IssueDuplicate(deal_id, duplicate_id)


def draft_contract(context: Context, deal_id: int, head: Letterhead) -> tuple[str, Printing]:
    """Its terms as they are stored, and what prints it for the parties to sign."""
    context.actor.require({Role.SYSTEM})
    row = context.get(Performance, deal_id)
    agreement = Agreement(
        Case.of(context, deal_id).deal, Terms(row.method, row.payment_due, row.delivery_due)
    )
    frame = frame_for(context, IssueContract(deal_id), head)
    return msgspec.json.encode(agreement).decode(), partial(_print_draft, frame, agreement)


def _print_draft(frame: Frame, agreement: Agreement) -> bytes:
    pdf = print_blocks(replace(frame, signed_last=True), _blocks(agreement), parties_sign=_SIDES)
    return with_fields(pdf, list(FIELDS.values()))


def _blocks(agreement: Agreement) -> list[Block]:
    deal, terms, currency = agreement.deal, agreement.performance, agreement.deal.currency
    rows = {
        _("Name"): "name",
        _("Tax number"): "tax_id",
        _("Address"): "address",
        _("Bank"): "bank",
        _("IBAN"): "iban",
        _("Trading participant"): "member_name",
    }
    return [
        Section(_("Deal")),
        Facts(
            [
                (_("Deal number"), deal.number),
                (_("Date and time of the deal"), deal.at),
                (_("Trading regime"), REGIME_NAMES[deal.regime]),
            ]
        ),
        Section(_("Parties")),
        Facts(
            [(label, getattr(deal.buyer, name), getattr(deal.seller, name)) for label, name in rows.items()],
            _SIDES,
        ),
        Section(_("Goods and price")),
        Facts([(_("Name of the goods"), deal.goods), (_("Description"), deal.description)]),
        Figures(
            [
                Figure(_("Quantity"), deal.quantity, deal.unit),
                Figure(_("Unit price"), deal.price, currency),
                Figure(_("Total of the deal"), deal.total, currency, main=True),
                Figure(_("Including VAT at {percent}%", percent=deal.vat_percent), deal.vat, currency),
            ]
        ),
        in_words(deal.total, currency),
        *([Note(per_lot_note())] if deal.priced_per_lot else []),
        Section(_("Terms")),
        Facts(
            [
                (_("Payment terms"), deal.payment_terms),
                (_("Delivery terms"), deal.delivery_terms),
                (_("Method"), METHOD_NAMES[terms.method]),
                (_("Payment by"), terms.payment_due),
                (_("Delivery by"), terms.delivery_due),
            ]
        ),
        *map(Clause, _CLAUSES),
    ]

"""Printing a contract, the exchange's signature on it, and its duplicates."""

from dataclasses import replace
from functools import partial
from hashlib import sha256

import msgspec

from clearing.deals import Side
from clearing.tables import Deal
from core.base.access import Role
from core.base.refusal import not_found
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.rulebooks.signatures import SignableKind
from core.store import files
from core.store.files import Download
from core.store.outbox import enqueue
from reporting.contracts.announced import attached_files
from reporting.contracts.content import SIDES, Agreement, agreement_of, blocks_of
from reporting.contracts.loaded import FIELDS, LoadedContract, number_of_contract
from reporting.contracts.queries import show_contract
from reporting.contracts.sharing import cover_of
from reporting.contracts.signing import ContractSigned, DuplicateAsked, PartiesSigned, tell
from reporting.contracts.tables import Duplicate
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Letterhead, Mark, Printing, Signers, frame_for
from reporting.national.records import digest_of, valid_signatures
from reporting.national.tables import NationalSignature
from reporting.printing.blocks import (
    Facts,
    Section,
    print_blocks,
)
from reporting.printing.frame import Frame, in_one_line, moment, print_stamp
from reporting.signing.parties import with_fields


class IssueContract(DocumentJob):
    stored_name = "IssueContract"

    deal_id: int

    @property
    def number(self) -> str:
        return number_of_contract(self.deal_id)

    @property
    def title(self) -> Text:
        return _("Exchange contract")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        return partial(
            bytes, files.download(context, LoadedContract.of(context, self.deal_id).file_id).content
        )

    def signers(self, context: Context) -> Signers:
        signatures, zone = show_contract(context, self.deal_id).signatures, context.reference.profile.timezone
        nationals = valid_signatures(context, SignableKind.CONTRACT, self.deal_id)
        marks = [_mark_of(context, one, zone) for one in nationals]
        return Signers([one.fingerprint for one in signatures if not one.is_national], marks=marks)

    def filing(self, context: Context) -> Filing:
        return Filing.for_both(DocumentKind.CONTRACT, context.get(Deal, self.deal_id))

    def announce(self, tx: Transaction) -> None:
        tell(tx, self.deal_id, list(Side), _("The contract is signed by both sides and the exchange."))
        for deal_id in cover_of(tx, self.deal_id).deal_ids:
            tx.emit(ContractSigned(deal_id))


def _mark_of(context: Context, signature: NationalSignature, zone: str) -> Mark:
    numbers = (("IIN", signature.tax_id), ("BIN", signature.company_tax_id))
    holder = ", ".join(f"{kind} {number}" for kind, number in numbers if number)
    kind = in_one_line(_("National key"), context.reference.document_languages)
    picture = partial(print_stamp, signature.name, f"{holder}\n{kind}", signature.at, zone)
    reason = f"A national signature of {holder}, received at {signature.at.isoformat()}, SHA-256: "
    return Mark(FIELDS[signature.side or Side.BUYER], picture, reason + digest_of(context, signature))


class IssueDuplicate(DocumentJob):
    stored_name = "IssueDuplicate"

    deal_id: int
    duplicate_id: int

    @property
    def number(self) -> str:
        return f"{number_of_contract(self.deal_id)}-D{self.duplicate_id}"

    @property
    def title(self) -> Text:
        return _("DUPLICATE of an exchange contract")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        case, view = LoadedContract.of(context, self.deal_id), show_contract(context, self.deal_id)
        agreement = msgspec.json.decode(case.draft.terms if case.draft else "", type=Agreement)
        signed = {one.side: f"{one.by}\n{moment(one.at, frame.zone)}" for one in view.signatures}
        original = [
            (_("Number"), view.number),
            (_("Buyer"), signed[Side.BUYER]),
            (_("Seller"), signed[Side.SELLER]),
            (_("Date of issue"), view.issued_at),
            (_("SHA-256 of the file"), sha256(files.download(context, case.file_id).content).hexdigest()),
            (_("Reason for the duplicate"), context.get(Duplicate, self.duplicate_id).reason),
        ]
        blocks = [*blocks_of(agreement), Section(_("The signed original")), Facts(original)]
        return partial(print_blocks, frame, blocks, attached=attached_files(context, agreement.auction))

    def filing(self, context: Context) -> Filing:
        return Filing.for_both(DocumentKind.CONTRACT_DUPLICATE, context.get(Deal, self.deal_id))


def enqueue_contract(tx: Transaction, event: PartiesSigned) -> None:
    enqueue(tx, IssueContract(event.deal_id))


def enqueue_duplicate(tx: Transaction, event: DuplicateAsked) -> None:
    enqueue(tx, IssueDuplicate(event.deal_id, event.duplicate_id))


def duplicate_to_issue(context: Context, deal_id: int, duplicate_id: int) -> IssueDuplicate:
    case = LoadedContract.of(context, deal_id)
    if all(row.id != duplicate_id for row in case.duplicates):
        raise not_found()
    return IssueDuplicate(case.deal.id, duplicate_id)


def draft_contract(context: Context, deal_id: int, head: Letterhead) -> tuple[str, Printing]:
    """Its terms as they are stored, and what prints it for the parties to sign."""
    context.actor.require({Role.SYSTEM})
    agreement, frame = (
        agreement_of(context, deal_id),
        frame_for(context, IssueContract(cover_of(context, deal_id).deal_ids[0]), head),
    )
    printing = partial(_print_draft, frame, agreement, attached_files(context, agreement.auction))
    return msgspec.json.encode(agreement).decode(), printing


def _print_draft(frame: Frame, agreement: Agreement, attached: list[Download]) -> bytes:
    pdf = print_blocks(
        replace(frame, signed_last=True), blocks_of(agreement), attached=attached, parties_sign=SIDES
    )
    return with_fields(pdf, list(FIELDS.values()))

"""Contracts, committees' protocols, awards and the regulator's report, as things to sign."""

from sqlmodel import select

from arbitration.disputes.case import case_for, case_of
from arbitration.disputes.rulings import SignAward
from arbitration.disputes.states import Move
from arbitration.disputes.tables import Ruling
from auctions.tenders.loaded import purchase_of
from auctions.tenders.tables import AdmissionVote
from clearing.deals import Side, account_id_of
from clearing.tables import Deal
from core.base.access import Role
from core.base.refusal import not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.parties import party_of
from core.reference.rulebooks.signatures import SignableKind
from reporting.admission_protocols import (
    IssueAdmissionProtocol,
    add_signature,
    awaited_signers,
    protocol_blocks,
)
from reporting.contracts.loaded import LoadedContract, number_of_contract
from reporting.contracts.signing import note_signed
from reporting.contracts.tables import ContractSignature
from reporting.decisions.awards import ruling_blocks
from reporting.documents import Document
from reporting.issuing import issued
from reporting.national.tables import NationalSignature
from reporting.printing.blocks import Block
from reporting.regulator.filing import send_if_held_back
from reporting.regulator.form import IssueReport
from reporting.regulator.queries import visible_report
from reporting.regulator.tables import Report
from reporting.signables.signable import Signable, Signatory, nothing_to_sign


class ContractToSign(Signable):
    """By a deal's id."""

    kind = SignableKind.CONTRACT
    title = _("Exchange contract")

    def __init__(self, context: Context, record_id: int) -> None:
        self._case = LoadedContract.of(context, record_id)
        super().__init__(context, self._case.deal.id)
        self.number, self.subject = number_of_contract(self.record_id), Subject.CONTRACT.of(self.record_id)

    def signatory(self, side: Side | None) -> Signatory:
        own, deal = self._case.side_to_sign(side), self.context.get(Deal, self.record_id)
        company = party_of(self.context, account_id_of(deal, own)).company
        return Signatory(company.name, company.tax_id, own)

    def file_ids(self) -> list[int]:
        """A PDF signature only adds to the file, so it does not outdate the file that the other side took."""
        versions = [*reversed(self._case.signatures), self._case.draft]
        return list(dict.fromkeys(one.file_id for one in versions if one))

    def count(self, tx: Transaction, signature: NationalSignature) -> None:
        case, side = self._case, self._case.side_to_sign(signature.side)
        if case.contract is None:
            raise nothing_to_sign()
        row = ContractSignature(
            contract_id=case.contract.id,
            side=side,
            at=signature.at,
            national_id=signature.id,
            file_id=case.file_id,
        )
        note_signed(tx, case, row)

    def document(self) -> Document | None:
        return self._case.document


class ProtocolToSign(Signable):
    """By the id of the last vote that it holds."""

    kind = SignableKind.PROTOCOL
    title = _("Admission protocol")

    def __init__(self, context: Context, record_id: int) -> None:
        super().__init__(context, record_id)
        self._purchase_id = context.get(AdmissionVote, record_id).purchase_id
        self._purchase = purchase_of(context, self._purchase_id)
        if not (self._purchase.is_own or context.actor.is_staff or context.actor.role is Role.SYSTEM):
            raise not_found()
        self.number = IssueAdmissionProtocol(self._purchase_id, record_id).number
        self.subject = self._purchase.row.subject

    def signatory(self, side: Side | None) -> Signatory:
        self.context.actor.require({Role.CLIENT})
        awaited_signers(self._purchase, self.record_id)
        return Signatory(
            self._purchase.buyer.company.name, self._purchase.buyer.company.tax_id, in_person=True
        )

    def blocks(self) -> list[Block]:
        return protocol_blocks(self.context, self._purchase_id, self.record_id)

    def count(self, tx: Transaction, signature: NationalSignature) -> None:
        add_signature(tx, self._purchase, self.record_id, "")

    def document(self) -> Document | None:
        return issued(self.context, self.number)


class AwardToSign(Signable):
    """By a draft's id. Until it has become the award, it is the panel's alone."""

    kind = SignableKind.AWARD
    title = _("Award of the exchange's arbitration")

    def __init__(self, context: Context, record_id: int) -> None:
        super().__init__(context, record_id)
        self._ruling = context.get(Ruling, record_id)
        self._case = case_of(context, self._ruling.dispute_id)
        self._is_made = self._case.row.ruling_id == record_id
        if self._ruling.offered_by or not (
            self._is_made or context.actor.role in (Role.ARBITRATOR, Role.SYSTEM)
        ):
            raise not_found()
        self.number, self.subject = self._case.number, self._case.subject

    def signatory(self, side: Side | None) -> Signatory:
        self.context.actor.require(SignAward.roles)
        case = case_for(self.context, self._case.row.id, Move.SIGN_AWARD)
        signed = {seat.user_id for seat, _vote in case.votes_for(self._ruling)}
        if self.context.user_id in signed or all(one.id != self.record_id for one in case.drafts):
            raise nothing_to_sign()
        return Signatory("", "", in_person=True)

    def blocks(self) -> list[Block]:
        return ruling_blocks(self.context, self._case.row.id, self._ruling)

    def count(self, tx: Transaction, signature: NationalSignature) -> None:
        SignAward(self._case.row.id, self.record_id, "").run(tx)

    def document(self) -> Document | None:
        return issued(self.context, self.number) if self._is_made else None


class ReportToSign(Signable):
    """The officer signs the PDF that the exchange has signed."""

    kind = SignableKind.REPORT
    title = _("Report on exchange trading")

    def __init__(self, context: Context, record_id: int) -> None:
        super().__init__(context, record_id)
        is_exchange = context.actor.role is Role.SYSTEM
        self._report = context.get(Report, record_id) if is_exchange else visible_report(context, record_id)
        self.number, self.subject = IssueReport(record_id).number, self._report.subject
        if self.document() is None:
            raise not_found()

    def signatory(self, side: Side | None) -> Signatory:
        self.context.actor.require({Role.OPERATOR})
        if any(one.user_id == self.context.user_id for one in self.signatures()):
            raise nothing_to_sign()
        profile = self.context.reference.profile
        return Signatory(profile.name, profile.tax_id or "", in_person=True)

    def file_ids(self) -> list[int]:
        return list(self.context.session.exec(select(Document.file_id).where(Document.number == self.number)))

    def count(self, tx: Transaction, signature: NationalSignature) -> None:
        send_if_held_back(tx, self._report)

    def document(self) -> Document | None:
        return issued(self.context, self.number)

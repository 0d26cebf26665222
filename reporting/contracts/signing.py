"""Drawing a contract up, signing it, and asking for a duplicate. The files are made outside the writer."""

from msgspec import Struct

from clearing.deals import Side, account_id_of
from clearing.tables import Deal
from core.base import inputs
from core.base.access import STAFF, Role
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import party_of
from core.store import files
from core.store.command import Command, Created, Opaque
from core.store.files import Upload
from reporting.certificates import own_certificate
from reporting.contracts.announced import LARGEST_CONTRACT_MB
from reporting.contracts.loaded import PARTIES, LoadedContract
from reporting.contracts.tables import Contract, ContractSignature, Duplicate

MOST_DUPLICATES = 20


class PartiesSigned(Struct):
    deal_id: int


class ContractSigned(Struct):
    """An event: the exchange has signed too."""

    deal_id: int


class DuplicateAsked(Struct):
    deal_id: int
    duplicate_id: int


class Signed(Opaque):
    """A file that has been checked to be the stored one with `over_file_id`, and one more signature."""

    def __init__(self, pdf: Upload | None = None, fingerprint: str = "", over_file_id: int = 0) -> None:
        self.pdf = pdf
        self.fingerprint = fingerprint
        self.over_file_id = over_file_id

    def summary(self) -> object:
        return {"certificate": self.fingerprint, "file": self.pdf and self.pdf.summary()}

    def identity(self) -> object:
        """Signing twice never gives the same bytes, and a repeated request is still the same (GEN-9)."""
        return None


class StoreContract(Command[None]):
    stored_name = "StoreContract"
    roles = (Role.SYSTEM,)

    deal_id: int
    terms: str
    pdf: Upload

    def run(self, tx: Transaction) -> None:
        if LoadedContract.of(tx, self.deal_id).contract is None:
            file_id = files.store_file(tx, self.pdf, "pdf", LARGEST_CONTRACT_MB).id
            tx.add(Contract(deal_id=self.deal_id, drawn_up_at=tx.now, terms=self.terms, file_id=file_id))


class SignContract(Command[None]):
    caption = _("Sign the contract")
    roles = PARTIES

    deal_id: int
    side: Side | None
    signed: Signed

    def run(self, tx: Transaction) -> None:
        case, signed = LoadedContract.of(tx, self.deal_id), self.signed
        side = case.side_to_sign(self.side)
        if case.contract is None or signed.pdf is None or signed.over_file_id != case.file_id:
            text = _("The other side has signed meanwhile. Sign the contract again.")
            raise conflict("contract_changed", text, rule="DOC-3")
        signature = ContractSignature(
            contract_id=case.contract.id,
            side=side,
            at=tx.now,
            certificate_id=own_certificate(tx, signed.fingerprint).id,
            file_id=files.store_file(tx, signed.pdf, "file", LARGEST_CONTRACT_MB).id,
        )
        case.signatures.append(tx.add(signature))
        if case.unsigned:
            tell(
                tx,
                self.deal_id,
                [side.other],
                _("The other side has signed the contract. It waits for your signature."),
            )
        else:
            tx.emit(PartiesSigned(self.deal_id))


class AskForDuplicate(Command[Created]):
    caption = _("Ask for a duplicate")
    roles = (*PARTIES, *STAFF)

    deal_id: int
    reason: str

    def run(self, tx: Transaction) -> Created:
        case, reason = LoadedContract.of(tx, self.deal_id), inputs.line(self.reason, "reason")
        if case.contract is None or case.document is None:
            raise conflict(
                "contract_not_signed", _("Only a contract that all have signed has duplicates."), rule="DOC-3"
            )
        if len(case.duplicates) >= MOST_DUPLICATES:
            raise conflict(
                "too_many_duplicates", _("A contract has at most {most} duplicates.", most=MOST_DUPLICATES)
            )
        duplicate = tx.add(
            Duplicate(contract_id=case.contract.id, at=tx.now, user_id=tx.user_id, reason=reason)
        )
        tx.emit(DuplicateAsked(self.deal_id, duplicate.id))
        return Created(duplicate.id)


def tell(tx: Transaction, deal_id: int, sides: list[Side], text: Text) -> None:
    deal = tx.get(Deal, deal_id)
    people = [user for side in sides for user in people_of(tx, party_of(tx, account_id_of(deal, side)))]
    notify(tx, people, Subject.CONTRACT.of(deal_id), deal.goods, text)

"""Drawing a contract up, signing it, and asking for a duplicate. The files are made outside the writer."""

from msgspec import Struct
from sqlmodel import col, delete

from auctions.tenders.awards import PricesSpread, note_signature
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
from core.reference.rulebooks.signatures import needs_national_key
from core.store import files
from core.store.command import Command, Created, Opaque
from core.store.files import Upload
from reporting.certificates import own_certificate
from reporting.contracts.announced import LARGEST_CONTRACT_MB
from reporting.contracts.loaded import PARTIES, LoadedContract
from reporting.contracts.sharing import deals_to_share
from reporting.contracts.tables import Contract, ContractDraft, ContractPart, ContractSignature, Duplicate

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
    basis: str = ""

    def run(self, tx: Transaction) -> None:
        case = LoadedContract.of(tx, self.deal_id)
        if case.draft is not None or self.basis != case.cover.basis:
            return
        file_id = files.store_file(tx, self.pdf, "pdf", LARGEST_CONTRACT_MB).id
        contract = case.contract or tx.add(
            Contract(deal_id=case.deal.id, drawn_up_at=tx.now, terms=self.terms, file_id=file_id)
        )
        if self.basis:
            deals = " ".join(map(str, case.cover.deal_ids))
            tx.append(
                ContractDraft,
                contract_id=contract.id,
                deals=deals,
                basis=self.basis,
                terms=self.terms,
                file_id=file_id,
            )


class ShareContract(Command[None]):
    """Either side can put the lots together, or take them apart, until somebody has signed."""

    caption = _("Put the lots in one contract")
    roles = PARTIES

    deal_id: int
    is_shared: bool = True

    def run(self, tx: Transaction) -> None:
        case = LoadedContract.of(tx, self.deal_id)
        side = case.side_to_sign(None)
        deal_ids = deals_to_share(tx, self.deal_id) if self.is_shared else case.cover.deal_ids
        if case.signatures or len(deal_ids) < 2:
            text = _("This needs two lots of one purchase and supplier, whose contracts nobody has signed.")
            raise conflict("nothing_to_share", text, rule="TND-9")
        old = col(ContractPart.deal_id).in_(deal_ids) | col(ContractPart.lead_id).in_(deal_ids)
        tx.session.exec(delete(ContractPart).where(old))
        for deal_id in deal_ids if self.is_shared else ():
            tx.append(ContractPart, deal_id=deal_id, lead_id=deal_ids[0])
        together, apart = _("The lots now share one contract."), _("Each lot now has a contract of its own.")
        tell(tx, deal_ids[0], [side.other], together if self.is_shared else apart)


class SignContract(Command[None]):
    caption = _("Sign the contract")
    roles = PARTIES

    deal_id: int
    side: Side | None
    signed: Signed

    def run(self, tx: Transaction) -> None:
        case, signed = LoadedContract.of(tx, self.deal_id), self.signed
        side = case.side_to_sign(self.side)
        if case.needs_national_key(side):
            raise needs_national_key()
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
        note_signed(tx, case, signature)


def note_signed(tx: Transaction, case: LoadedContract, signature: ContractSignature) -> None:
    case.signatures.append(tx.add(signature))
    for deal_id in case.cover.deal_ids if signature.side is Side.SELLER else ():
        note_signature(tx, deal_id)
    if case.unsigned:
        text = _("The other side has signed the contract. It waits for your signature.")
        tell(tx, case.deal.id, [signature.side.other], text)
    else:
        tx.emit(PartiesSigned(case.deal.id))


def refuse_late_spread(tx: Transaction, event: PricesSpread) -> None:
    if LoadedContract.of(tx, event.deal_id).signatures:
        raise conflict(
            "contract_signed", _("The contract has a signature, so its prices stay."), rule="TND-2"
        )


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
        tx.emit(DuplicateAsked(case.deal.id, duplicate.id))
        return Created(duplicate.id)


def tell(tx: Transaction, deal_id: int, sides: list[Side], text: Text) -> None:
    deal = tx.get(Deal, deal_id)
    people = [user for side in sides for user in people_of(tx, party_of(tx, account_id_of(deal, side)))]
    notify(tx, people, Subject.CONTRACT.of(deal_id), deal.goods, text)

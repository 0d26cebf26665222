"""Taking a national signature. It has been checked outside the writer, and counts once that is finished."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from msgspec import Struct

from clearing.deals import Side
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify
from core.reference.rulebooks.signatures import SignableKind
from core.store import files
from core.store.command import Command, Opaque
from core.store.files import Upload
from core.store.outbox import Job, Lane, enqueue, finish_job
from reporting.contracts.announced import LARGEST_CONTRACT_MB
from reporting.national.logins import linked_key, not_the_companys
from reporting.national.records import signatures_on
from reporting.national.tables import CheckState, FileToSign, NationalSignature, SignatureEvidence
from reporting.signables.kinds import signable_of
from reporting.signables.signable import Signable, Signatory
from reporting.signing.national.holders import KeyHolder

SIGNERS = (Role.TRADER, Role.CLIENT, Role.ARBITRATOR, Role.OPERATOR, Role.SYSTEM)
MOST_ATTEMPTS = 10
"""Signatures of one user on one thing."""
LARGEST_EVIDENCE_MB = 64
LONGEST_WAIT = timedelta(days=7)


class Evidence(Opaque):
    """Authorities' certificates, and their answers. They differ each time that a request is repeated."""

    def __init__(self, some: Sequence[Upload]) -> None:
        self.files = list(some)

    def summary(self) -> object:
        return [one.summary() for one in self.files]

    def identity(self) -> object:
        return None


class Checked(Opaque):
    """What the check has found in a file that is sound so far."""

    def __init__(
        self,
        holders: Sequence[KeyHolder] = (),
        signed_file_id: int = 0,
        stamped_at: datetime | None = None,
        evidence: Evidence | None = None,
    ) -> None:
        """Without `evidence`, an authority has not answered yet."""
        self.holders = list(holders)
        self.signed_file_id = signed_file_id
        self.stamped_at = stamped_at
        self.evidence = evidence

    def summary(self) -> object:
        return {"signed_file_id": self.signed_file_id, "evidence": self.evidence and self.evidence.summary()}

    def identity(self) -> object:
        return None


class Why(Opaque):
    """A message that is stored in every language, and journalled in English."""

    def __init__(self, text: Text) -> None:
        self.text = text

    def summary(self) -> str:
        return str(self.text)


class SignatureTaken(Struct):
    id: int
    state: CheckState


class FinishCheck(Job):
    stored_name = "FinishCheck"
    lane = Lane.KEY_STATUS

    signature_id: int


class KeepFileToSign(Command[None]):
    stored_name = "KeepFileToSign"
    roles = (Role.SYSTEM,)
    confidential = True

    kind: SignableKind
    record_id: int
    basis: str
    pdf: Upload

    def run(self, tx: Transaction) -> None:
        signable = signable_of(tx, self.kind, self.record_id)
        if signable.basis() == self.basis and not signable.file_ids():
            file_id = files.store_file(tx, self.pdf, "pdf").id
            tx.append(
                FileToSign, kind=self.kind, record_id=signable.record_id, basis=self.basis, file_id=file_id
            )


class SignWithNationalKey(Command[SignatureTaken]):
    stored_name = "SignWithNationalKey"
    caption = _("Sign with a national key")
    roles = SIGNERS
    confidential = True

    kind: SignableKind
    record_id: int
    side: Side | None
    cms: Upload
    checked: Checked

    def run(self, tx: Transaction) -> SignatureTaken:
        signable, checked = signable_of(tx, self.kind, self.record_id), self.checked
        signatory = _signatory(signable, self.side, checked.signed_file_id)
        holder = _holder_for(signable, signatory, checked.holders)
        own = [
            one for one in signatures_on(tx, self.kind, signable.record_id) if one.user_id == tx.actor.user_id
        ]
        if len(own) >= MOST_ATTEMPTS:
            text = _("One user can sign one document at most {most} times.", most=MOST_ATTEMPTS)
            raise conflict("too_many_signatures", text, rule="DOC-7")
        row = NationalSignature(
            kind=self.kind,
            record_id=signable.record_id,
            side=signatory.side,
            user_id=tx.actor.user_id,
            at=tx.now,
            stamped_at=checked.stamped_at,
            name=holder.name,
            tax_id=holder.tax_id,
            company=holder.company,
            company_tax_id=holder.company_tax_id,
            signed_file_id=checked.signed_file_id,
            cms_file_id=files.store_file(tx, self.cms, "file", 2 * LARGEST_CONTRACT_MB).id,
            state=CheckState.WAITING,
        )
        tx.add(row)
        if checked.evidence is None:
            enqueue(tx, FinishCheck(row.id))
        else:
            _accept(tx, signable, row, checked.evidence)
        return SignatureTaken(row.id, row.state)


class AcceptSignature(Command[None]):
    """Sent in the name of whoever brought it, who must still have the right to sign."""

    stored_name = "AcceptSignature"
    caption = _("Finish the check of a signature")
    roles = SIGNERS
    confidential = True

    job_id: int
    signature_id: int
    evidence: Evidence

    def run(self, tx: Transaction) -> None:
        finish_job(tx, self.job_id)
        row = tx.get(NationalSignature, self.signature_id)
        if row.state is CheckState.WAITING:
            signable = signable_of(tx, row.kind, row.record_id)
            holder = KeyHolder(row.name, row.tax_id, row.company, row.company_tax_id)
            _holder_for(signable, _signatory(signable, row.side, row.signed_file_id), [holder])
            _accept(tx, signable, row, self.evidence)
            _tell(tx, signable, row, _("Your signature has been checked, and counts."))


class RefuseSignature(Command[None]):
    stored_name = "RefuseSignature"
    roles = (Role.SYSTEM,)
    confidential = True

    job_id: int
    signature_id: int
    why: Why

    def run(self, tx: Transaction) -> None:
        finish_job(tx, self.job_id)
        row = tx.get(NationalSignature, self.signature_id)
        if row.state is CheckState.WAITING:
            row.state, row.problem = CheckState.REFUSED, self.why.text
            text = _("Your signature does not count. {why}", why=self.why.text)
            _tell(tx, signable_of(tx, row.kind, row.record_id), row, text)


def _signatory(signable: Signable, side: Side | None, signed_file_id: int) -> Signatory:
    signatory = signable.signatory(side)
    if signed_file_id not in signable.file_ids():
        text = _("The document has changed meanwhile. Read it and sign it again.")
        raise conflict("document_changed", text, rule="DOC-7")
    return signatory


def _holder_for(signable: Signable, signatory: Signatory, holders: Sequence[KeyHolder]) -> KeyHolder:
    """A file can have several signers, such as a director and an accountant. One of them must fit."""
    context = signable.context
    fitting = [one for one in holders if not signatory.tax_id or one.speaks_for(signatory.tax_id)]
    if not fitting:
        raise not_the_companys(holders[0], signatory.tax_id)
    return _in_person(context, signable, signatory, fitting) if signatory.in_person else fitting[0]


def _in_person(
    context: Context, signable: Signable, signatory: Signatory, holders: list[KeyHolder]
) -> KeyHolder:
    linked = linked_key(context)
    if linked is None and not signatory.tax_id:
        text = _("Link your national key in your profile first, so that the exchange knows it to be yours.")
        raise conflict("key_not_linked", text, rule="DOC-7")
    others = {one.tax_id for one in signable.signatures() if one.user_id != context.user_id}
    for one in holders:
        if one.tax_id not in others and (linked is None or one.tax_id == linked.tax_id):
            return one
    text = _("This is a colleague's key. Each person signs with their own.")
    raise Refusal("not_own_key", text, rule="DOC-7", field="file")


def _accept(tx: Transaction, signable: Signable, row: NationalSignature, evidence: Evidence) -> None:
    row.state = CheckState.VALID
    for file in evidence.files:
        file_id = files.store_once(tx, file, "file", LARGEST_EVIDENCE_MB)
        tx.append(SignatureEvidence, signature_id=row.id, file_id=file_id)
    signable.count(tx, row)


def _tell(tx: Transaction, signable: Signable, row: NationalSignature, text: Text) -> None:
    notify(tx, filter(None, [row.user_id]), signable.subject, signable.number, text, even_the_sender=True)

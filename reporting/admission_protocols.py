"""The protocol of admission, which the committee's members sign and then the exchange (TND-6)."""

from functools import partial

from auctions.procurement.applications import GROUND_NAMES
from auctions.tenders import ranges
from auctions.tenders.admission import AdmissionFiled
from auctions.tenders.admission_queries import ApplicantView, VoteView, show_admission
from auctions.tenders.committee import signatures_of, yet_to_sign
from auctions.tenders.loaded import LoadedPurchase, purchase_of
from auctions.tenders.tables import ProtocolSignature, Purchase
from core.base.access import Role
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify
from core.reference.members.tables import User
from core.reference.rulebooks.signatures import SignableKind, needs_national_key
from core.store.command import Command
from core.store.outbox import enqueue
from reporting.certificates import held_fingerprint, own_certificate
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing, Signers, not_issued_yet
from reporting.national.records import signature_blocks
from reporting.printing.blocks import Block, Column, Facts, Section, Table, print_blocks
from reporting.printing.frame import Frame

_VOTES = (
    Column(_("Name"), 24),
    Column(_("Date and time"), 20),
    Column(_("Lots"), 14),
    Column(_("Vote"), 20),
    Column(_("Reason"), 22),
)
_SIGNED = (Column(_("Name"), 60), Column(_("Date and time"), 40))


class IssueAdmissionProtocol(DocumentJob):
    """A list that is filed again after more votes gets a new one."""

    stored_name = "IssueAdmissionProtocol"

    purchase_id: int
    last_vote_id: int

    @property
    def number(self) -> str:
        return f"{number_of(Subject.PURCHASE.of(self.purchase_id))}-AP{self.last_vote_id}"

    @property
    def title(self) -> Text:
        return _("Admission protocol")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        blocks = protocol_blocks(context, self.purchase_id, self.last_vote_id)
        if signatures := signatures_of(context, self.purchase_id, self.last_vote_id):
            signed = [(context.get(User, one.user_id).name, one.at) for one in signatures]
            blocks += Section(_("Signatures of the committee")), Table(_SIGNED, signed)
        blocks += signature_blocks(context, SignableKind.PROTOCOL, self.last_vote_id)
        return partial(print_blocks, frame, blocks)

    def signers(self, context: Context) -> Signers:
        signatures = signatures_of(context, self.purchase_id, self.last_vote_id)
        return Signers(to_sign=[one.fingerprint for one in signatures if one.fingerprint])

    def filing(self, context: Context) -> Filing:
        row = purchase_of(context, self.purchase_id).row
        return Filing(DocumentKind.ADMISSION_PROTOCOL, row.subject, row.account_id)


def protocol_blocks(context: Context, purchase_id: int, last_vote_id: int) -> list[Block]:
    purchase, table = purchase_of(context, purchase_id), show_admission(context, purchase_id, last_vote_id)
    facts = Facts(
        [
            (_("Number"), purchase.number),
            (_("Name of the purchase"), purchase.row.title),
            (_("Initiator"), purchase.buyer.company.name),
            (_("Broker"), purchase.buyer.member.name),
            (_("Committee"), ", ".join(table.committee)),
            (_("Qualification requirements"), purchase.terms.qualification),
        ]
    )
    applicants = (block for one in table.applicants if one.votes for block in _applicant(one))
    return [Section(_("Purchase")), facts, *applicants]


def _applicant(one: ApplicantView) -> list[Block]:
    decided = {
        lot: is_admitted
        for vote in one.votes
        for is_admitted, lots in ((True, vote.admitted), (False, vote.refused))
        for lot in ranges.parsed(lots)
    }
    standings = [
        (label, ranges.spelled(lot for lot, own in decided.items() if own is way))
        for way, label in ((True, _("Admitted for lots")), (False, _("Not admitted for lots")))
    ]
    facts = Facts(
        [(_("Name"), one.name), (_("Tax number"), one.tax_id), (_("Broker"), one.broker), *standings]
    )
    votes = [(vote.member, vote.at, vote.lots, vote_in_words(vote), vote.reason) for vote in one.votes]
    return [Section(_("Applicant")), facts, *([Table(_VOTES, votes)] if votes else [])]


def vote_in_words(vote: VoteView) -> Text:
    if vote.admits is None:
        return _("Has a tie, and does not vote")
    return GROUND_NAMES[vote.ground] if vote.ground else _("Admit")


def enqueue_admission_protocol(tx: Transaction, event: AdmissionFiled) -> None:
    """At once if the buyer has no committee."""
    purchase = tx.get(Purchase, event.purchase_id)
    if awaited := yet_to_sign(tx, purchase, event.last_vote_id):
        notify(
            tx,
            awaited,
            purchase.subject,
            purchase.title,
            _("The admission protocol waits for your signature."),
        )
    else:
        enqueue(tx, IssueAdmissionProtocol(event.purchase_id, event.last_vote_id))


class SignProtocol(Command[None]):
    """Sent for a member of the committee whose password has been checked."""

    caption = _("Sign the protocol")
    roles = (Role.CLIENT,)

    purchase_id: int
    last_vote_id: int

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        awaited_signers(purchase, self.last_vote_id)
        rules = tx.reference.versions[next(iter(purchase.auctions.values())).rulebook_id].rules.signatures
        if rules.requires(SignableKind.PROTOCOL, purchase.buyer.company.country):
            raise needs_national_key()
        add_signature(
            tx, purchase, self.last_vote_id, own_certificate(tx, held_fingerprint(tx) or "").fingerprint
        )


def awaited_signers(purchase: LoadedPurchase, last_vote_id: int) -> list[int]:
    """Or a refusal, unless the actor is one of them."""
    purchase.require_own()
    if purchase.row.listed_with_vote != last_vote_id:
        raise conflict("protocol_changed", _("This is not the latest protocol. Read it again."), rule="TND-6")
    if purchase.context.user_id not in (awaited := yet_to_sign(purchase.context, purchase.row, last_vote_id)):
        raise conflict("nothing_to_sign", _("This protocol does not wait for your signature."), rule="TND-6")
    return awaited


def add_signature(tx: Transaction, purchase: LoadedPurchase, last_vote_id: int, fingerprint: str) -> None:
    """The fingerprint is of a key that the exchange holds, and empty for a national key."""
    if len(awaited_signers(purchase, last_vote_id)) == 1:
        enqueue(tx, IssueAdmissionProtocol(purchase.row.id, last_vote_id))
    own = {"user_id": tx.user_id, "at": tx.now, "fingerprint": fingerprint}
    tx.append(ProtocolSignature, purchase_id=purchase.row.id, last_vote_id=last_vote_id, **own)


def admission_protocol_to_issue(context: Context, purchase_id: int) -> IssueAdmissionProtocol:
    """The latest, for those who see the table of admission."""
    if (protocol := show_admission(context, purchase_id).protocol) is None:
        raise not_found()
    if protocol.awaited:
        raise not_issued_yet(
            _("The protocol waits for the signatures of: {names}.", names=", ".join(protocol.awaited))
        )
    return IssueAdmissionProtocol(purchase_id, protocol.last_vote_id)

"""The service agreement in which an admission ends. The member and the exchange both sign it (MEM-10)."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial

from msgspec import Struct
from sqlalchemy import UniqueConstraint, func
from sqlmodel import col, select
from sqlmodel.sql.expression import SelectOfScalar

from core.base.access import Role
from core.base.refusal import conflict
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.admissions import standing_admissions
from core.reference.members.applications import ApplicationDecided, MembershipApplication
from core.reference.members.companies import visible_member
from core.reference.members.notices import notify, operators, users_in
from core.reference.members.restrictions import RestrictionKind, lift_all, restrict
from core.reference.members.standing import current_member
from core.reference.members.tables import Account, Member, User
from core.store.columns import Sealed, instant, refers
from core.store.command import Command, Created
from core.store.outbox import enqueue
from reporting.certificates import held_fingerprint, own_certificate
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing, Signers, not_issued_yet
from reporting.legal import LegalDocument, LegalKind, LegalView, legal_view, model_in_force
from reporting.printing.blocks import Block, Cell, Clause, Facts, Section, print_blocks
from reporting.printing.frame import Frame

CLAUSES = (
    _(
        "The exchange gives the member access to the markets that it is admitted to, "
        "and clears its deals there."
    ),
    _("The member keeps the exchange's published rules, and pays its fees by the published tariff."),
    _("The agreement has no end date. It ends with the membership, once the member's deals are settled."),
)
MODEL_CLAUSE = _("The model agreement that is named here is a part of this one, and prevails over it.")


class ServiceAgreement(Sealed, table=True):
    __tablename__ = "service_agreement"

    member_id: int = refers("member", index=True)
    at: datetime = instant()
    model_id: int | None = refers("legal_document")
    """The version of the model agreement that was in force when it was drawn up."""

    @property
    def subject(self) -> str:
        return Subject.AGREEMENT.of(self.id)


class AgreementSignature(Sealed, table=True):
    __tablename__ = "agreement_signature"
    __table_args__ = (UniqueConstraint("agreement_id", "by_exchange"),)

    agreement_id: int = refers("service_agreement")
    by_exchange: bool
    user_id: int = refers("users")
    at: datetime = instant()
    fingerprint: str


class AgreementSigner(Struct):
    by_exchange: bool
    name: str
    at: datetime


class AgreementView(Struct):
    id: int
    number: str
    member: str
    name: str
    clauses: list[Text]
    model: LegalView | None
    signers: list[AgreementSigner]
    awaits_reader: bool

    @property
    def is_signed(self) -> bool:
        return len(self.signers) == 2


class DrawUpAgreement(Command[Created]):
    """For a member that was registered without an application, or after the model has changed."""

    caption = _("Draw up a service agreement")
    roles = (Role.OPERATOR,)

    member: str

    def run(self, tx: Transaction) -> Created:
        member = current_member(tx, self.member)
        if tx.session.exec(_unsigned().where(ServiceAgreement.member_id == member.id)).first():
            raise conflict(
                "agreement_waits", _("An earlier agreement still waits for a signature."), rule="MEM-10"
            )
        return Created(_draw_up(tx, member).id)


class SignAgreement(Command[None]):
    """Sent for a user whose password has been checked."""

    caption = _("Sign the agreement")
    roles = (Role.OPERATOR, Role.MEMBER_ADMIN)

    agreement_id: int

    def run(self, tx: Transaction) -> None:
        view, row = show_agreement(tx, self.agreement_id), tx.get(ServiceAgreement, self.agreement_id)
        if not view.awaits_reader:
            raise conflict("nothing_to_sign", _("This does not wait for your signature."), rule="MEM-10")
        key = own_certificate(tx, held_fingerprint(tx) or "").fingerprint
        own = {"by_exchange": tx.actor.is_staff, "user_id": tx.user_id, "at": tx.now, "fingerprint": key}
        tx.append(AgreementSignature, agreement_id=row.id, **own)
        if view.signers:
            lift_all(tx, row.member_id, RestrictionKind.NOT_ADMITTED, subject=row.subject)
            enqueue(tx, IssueAgreement(row.id))


class IssueAgreement(DocumentJob):
    stored_name = "IssueAgreement"

    agreement_id: int

    @property
    def number(self) -> str:
        return number_of(Subject.AGREEMENT.of(self.agreement_id))

    @property
    def title(self) -> Text:
        return _("Service agreement")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        row = context.get(ServiceAgreement, self.agreement_id)
        view, member = _view(context, row), context.get(Member, row.member_id)
        parties = [
            (_("Name"), frame.exchange_name, member.name),
            (_("Tax number"), frame.tax_id, member.tax_id),
        ]
        blocks: list[Block] = [
            Section(_("Parties")),
            Facts(parties, (_("The exchange"), _("Member"))),
            Section(_("Terms")),
            *map(Clause, view.clauses),
        ]
        if model := view.model:
            named: list[tuple[Text, Cell]] = [
                (_("Model agreement"), f"{model.title} ({model.number})"),
                (_("Applies from"), model.applies_from),
            ]
            named += [(_("Files"), f"{one.name}\nSHA-256 {one.sha256}") for one in model.files]
            blocks.append(Facts(named))
        exchange, own = sorted(view.signers, key=lambda one: not one.by_exchange)
        signed: list[tuple[Text, Cell, Cell]] = [
            (_("Full name"), exchange.name, own.name),
            (_("Date and time"), exchange.at, own.at),
        ]
        blocks += Section(_("Signatures")), Facts(signed, (_("The exchange"), _("Member")))
        return partial(print_blocks, frame, blocks)

    def signers(self, context: Context) -> Signers:
        return Signers(to_sign=[one.fingerprint for one in _signatures(context, self.agreement_id)])

    def filing(self, context: Context) -> Filing:
        row = context.get(ServiceAgreement, self.agreement_id)
        own = select(Account.id).where(Account.code == context.get(Member, row.member_id).code)
        return Filing(DocumentKind.SERVICE_AGREEMENT, row.subject, context.session.exec(own).one())


def draw_up_for_admitted(tx: Transaction, event: ApplicationDecided) -> None:
    if (member_id := tx.get(MembershipApplication, event.application_id).member_id) is None:
        return
    row = _draw_up(tx, member := tx.get(Member, member_id))
    for market in (one.market for one in standing_admissions(tx, member_id)):
        if tx.reference.in_force(market, tx.today).rules.membership.needs_service_agreement:
            restrict(tx, member, market, RestrictionKind.NOT_ADMITTED, number_of(row.subject), row.subject)


def _draw_up(tx: Transaction, member: Member) -> ServiceAgreement:
    row = tx.add(
        ServiceAgreement(
            member_id=member.id, at=tx.now, model_id=model_in_force(tx, LegalKind.SERVICE_AGREEMENT)
        )
    )
    signers = [*operators(tx), *users_in(tx, Role.MEMBER_ADMIN, member.id)]
    notify(tx, signers, row.subject, member.name, _("The service agreement waits for your signature."))
    return row


def _unsigned() -> SelectOfScalar[ServiceAgreement]:
    signatures = select(func.count()).where(AgreementSignature.agreement_id == ServiceAgreement.id)
    return select(ServiceAgreement).where(signatures.scalar_subquery() < 2)


def _signatures(context: Context, agreement_id: int) -> Sequence[AgreementSignature]:
    query = select(AgreementSignature).where(AgreementSignature.agreement_id == agreement_id)
    return context.session.exec(query.order_by(col(AgreementSignature.id))).all()


def _view(context: Context, row: ServiceAgreement) -> AgreementView:
    member, actor, signatures = (
        context.get(Member, row.member_id),
        context.actor,
        _signatures(context, row.id),
    )
    return AgreementView(
        id=row.id,
        number=number_of(row.subject),
        member=member.code,
        name=member.name,
        clauses=[*CLAUSES, *([MODEL_CLAUSE] if row.model_id else [])],
        model=legal_view(context, context.get(LegalDocument, row.model_id)) if row.model_id else None,
        signers=[
            AgreementSigner(one.by_exchange, context.get(User, one.user_id).name, one.at)
            for one in signatures
        ],
        awaits_reader=actor.role in SignAgreement.roles
        and all(one.by_exchange != actor.is_staff for one in signatures),
    )


def show_agreement(context: Context, agreement_id: int) -> AgreementView:
    row = context.get(ServiceAgreement, agreement_id)
    visible_member(context, context.get(Member, row.member_id).code)
    return _view(context, row)


def list_agreements(context: Context, member: str) -> list[AgreementView]:
    query = select(ServiceAgreement).where(ServiceAgreement.member_id == visible_member(context, member).id)
    return [
        _view(context, row) for row in context.session.exec(query.order_by(col(ServiceAgreement.id))).all()
    ]


def agreements_to_sign(context: Context) -> list[AgreementView]:
    query = _unsigned().order_by(col(ServiceAgreement.id))
    query = (
        query
        if context.actor.is_staff
        else query.where(ServiceAgreement.member_id == context.actor.member_id)
    )
    return [one for row in context.session.exec(query).all() if (one := _view(context, row)).awaits_reader]


def agreement_to_issue(context: Context, agreement_id: int) -> IssueAgreement:
    if not show_agreement(context, agreement_id).is_signed:
        raise not_issued_yet(_("The agreement is issued once both sides have signed it."))
    return IssueAgreement(agreement_id)

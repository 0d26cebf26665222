"""Applying for membership, which takes no login, and the operator's decision (MEM-1)."""

import re
from datetime import date, datetime
from enum import StrEnum
from itertools import chain, count

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import Field, select

from core.base import inputs
from core.base.access import Role
from core.base.i18n import Language
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.admissions import AdmissionTerms, open_markets
from core.reference.members.companies import Details, admit, checked_details, register_member
from core.reference.members.mailboxes import is_mailbox
from core.reference.members.notices import notify, operators
from core.reference.members.restrictions import RestrictionKind, lift_all
from core.reference.members.standing import is_barred
from core.reference.members.tables import Business, Member, MemberKind, User
from core.reference.members.users import free_login
from core.store import files
from core.store.columns import Sealed, big, instant, one_of, refers
from core.store.command import Command, Created, Secret
from core.store.deadlines import clear_deadline, set_deadline
from core.store.files import Upload
from core.store.outbox import Job, Lane, enqueue

MOST_WAITING = 200


class PaperKind(StrEnum):
    REGISTRATION = "registration"
    CHARTER = "charter"
    LICENCE = "licence"
    ENTRY_FEE = "entry_fee"
    CLEARING_AGREEMENT = "clearing_agreement"


class Ground(StrEnum):
    MISSING_PAPERS = "missing_papers"
    FALSE_PAPERS = "false_papers"
    AFFILIATION = "affiliation"
    DUPLICATE = "duplicate"


class State(StrEnum):
    WAITING = "waiting"
    ADMITTED = "admitted"
    REFUSED = "refused"


GROUND_NAMES: dict[Ground, Text] = {
    Ground.MISSING_PAPERS: _("Papers are missing"),
    Ground.FALSE_PAPERS: _("The papers are false"),
    Ground.AFFILIATION: _("The applicant is affiliated with the exchange"),
    Ground.DUPLICATE: _("The company is a member already, or has another application"),
}


class MembershipApplication(Sealed, table=True):
    __tablename__ = "membership_application"
    watched = True
    unsealed = frozenset(
        {"state", "password_hash", "decided_at", "member_id", "ground", "reason", "other_login"}
    )

    at: datetime = instant()
    due_at: datetime = instant()
    digest: str = Field(unique=True)
    """Of the secret with which the applicant follows it."""
    kind: MemberKind = one_of(MemberKind)
    business: Business = one_of(Business)
    markets: str
    depository_account: str
    name: str
    country: str
    tax_id: str
    address: str
    iban: str
    bank: str
    vat_registered: bool | None = None
    bic: str | None = None
    kbe: str | None = None
    knp: str | None = None
    contact: str
    admin_name: str
    login: str
    password_hash: str | None
    """Until the decision."""
    state: State = one_of(State, index=True)
    decided_at: datetime | None = instant(default=None)
    member_id: int | None = big(default=None)
    ground: Ground | None = one_of(Ground, default=None)
    reason: str | None = None
    email: str | None = None
    language: str | None = None
    other_login: str | None = None
    """What its administrator got instead of `login`, which somebody had taken meanwhile."""

    @property
    def mailbox(self) -> str | None:
        """The address that it gave, or else the first among its contacts."""
        return self.email or next(filter(is_mailbox, re.split(r"[\s,;<>():]+", self.contact)), None)

    @property
    def subject(self) -> str:
        return Subject.APPLICATION.of(self.id)


class MembershipPaper(Sealed, table=True):
    __tablename__ = "membership_paper"

    application_id: int = refers("membership_application", index=True)
    kind: PaperKind = one_of(PaperKind)
    file_id: int = refers("stored_file")


class Applicant(Struct, kw_only=True, forbid_unknown_fields=True):
    kind: MemberKind
    markets: list[str]
    details: Details
    contact: str
    admin_name: str
    login: str
    """Of its first administrator, who can log in once it is admitted."""
    business: Business = Business.TRADING_FIRM
    depository_account: str = ""
    email: str | None = None
    language: Language | None = None
    """Where it is told of the decision, and in which language."""


class ApplicationDecided(Struct):
    application_id: int


class MailApplicant(Job):
    stored_name = "MailApplicant"
    lane = Lane.MAIL

    application_id: int
    is_decided: bool


class ApplyForMembership(Command[Created]):
    """Sent for a visitor."""

    stored_name = "ApplyForMembership"
    roles = (Role.SYSTEM,)

    applicant: Applicant
    papers: dict[PaperKind, Upload]
    password: Secret
    secret: Secret

    def run(self, tx: Transaction) -> Created:
        stated, company = self.applicant, checked_details(tx, self.applicant.details)
        waiting = select(func.count()).where(MembershipApplication.state == State.WAITING)
        markets = sorted(set(stated.markets))
        if not markets or not set(markets) <= set(open_markets(tx)):
            raise Refusal(
                "no_such_market", _("Choose the markets that you apply for."), rule="MEM-4", field="markets"
            )
        if tx.session.exec(waiting).one() >= MOST_WAITING:
            raise conflict(
                "too_many_applications", _("The exchange has too many applications waiting. Try again later.")
            )
        login = free_login(tx, stated.login)
        all_rules = [tx.reference.in_force(one, tx.today).rules.membership for one in markets]
        if tx.session.exec(waiting.where(MembershipApplication.login == login)).one():
            raise conflict("login_taken", _("This login is taken."), field="login")
        if (email := (stated.email or "").strip()) and not is_mailbox(email):
            raise Refusal("bad_address", _("Write one e-mail address, in Latin letters."), field="email")
        needs_account = any(rules.needs_depository_account for rules in all_rules)
        row = MembershipApplication(
            at=tx.now,
            due_at=tx.calendar.end_of(
                tx.calendar.add_working_days(tx.today, min(one.decision_working_days for one in all_rules))
            ),
            digest=self.secret.digest,
            kind=stated.kind,
            business=stated.business,
            markets=" ".join(markets),
            depository_account=inputs.line(
                stated.depository_account, "depository_account", optional=not needs_account, longest=40
            ),
            contact=inputs.line(stated.contact, "contact"),
            admin_name=inputs.line(stated.admin_name, "admin_name"),
            login=login,
            password_hash=self.password.digest,
            state=State.WAITING,
            email=email or None,
            language=stated.language,
            **company,
        )
        if (twin := _twin(tx, row)) and not is_barred(tx, twin.id, RestrictionKind.ENDED):
            raise conflict("already_registered", _("This company is already a member."), field="tax_id")
        tx.add(row)
        for kind in PaperKind:
            if kind not in self.papers:
                raise Refusal("required", _("Choose a file."), rule="MEM-1", field=kind)
            tx.add(
                MembershipPaper(
                    application_id=row.id, kind=kind, file_id=files.store_file(tx, self.papers[kind], kind).id
                )
            )
        notify(
            tx,
            operators(tx),
            row.subject,
            row.name,
            _("Decide on this application before {moment}.", moment=row.due_at),
        )
        set_deadline(tx, row.subject, row.due_at, FlagOverdueApplication(row.id))
        if row.mailbox:
            enqueue(tx, MailApplicant(row.id, is_decided=False))
        return Created(row.id)


class FlagOverdueApplication(Command[None]):
    stored_name = "FlagOverdueApplication"
    roles = (Role.SYSTEM,)

    application_id: int

    def run(self, tx: Transaction) -> None:
        row = tx.get(MembershipApplication, self.application_id)
        notify(tx, operators(tx), row.subject, row.name, _("The decision on this application is overdue."))


class AdmitMember(Command[None]):
    """To all markets that it has asked for, or to some. A former member gets its old
    code and accounts back."""

    caption = _("Admit the applicant")
    roles = (Role.OPERATOR,)

    application_id: int
    code: str
    markets: list[str] | None = None
    placements_only_until: date | None = None
    other_login: str | None = None
    """For its administrator, if the one that it asked for has been taken. By default a number is added."""

    def run(self, tx: Transaction) -> None:
        row = _waiting(tx, self.application_id)
        markets = row.markets.split() if self.markets is None else sorted(set(self.markets))
        if not markets or not set(markets) <= set(row.markets.split()):
            raise Refusal(
                "no_such_market",
                _("Choose among the markets that it has applied for."),
                rule="MEM-4",
                field="markets",
            )
        details = Details(**{name: getattr(row, name) for name in Details.__struct_fields__})
        member = _twin(tx, row)
        if member is not None and is_barred(tx, member.id, RestrictionKind.ENDED):
            member.sqlmodel_update(checked_details(tx, details))
            lift_all(tx, member.id, RestrictionKind.ENDED)
        else:
            member = register_member(tx, self.code, row.kind, details)
        for market in markets:
            admit(
                tx,
                member,
                AdmissionTerms(market, row.business, row.depository_account, self.placements_only_until),
            )
        try:
            login = free_login(tx, self.other_login or offered_login(tx, row))
        except Refusal as refusal:
            raise Refusal(refusal.code, refusal.text, field="other_login", ground=refusal.ground) from None
        row.other_login = None if login == row.login else login
        tx.add(
            User(
                login=login,
                name=row.admin_name,
                role=Role.MEMBER_ADMIN,
                member_id=member.id,
                password_hash=row.password_hash,
            )
        )
        row.member_id = member.id
        _decide(tx, row, State.ADMITTED)


class RefuseMembership(Command[None]):
    caption = _("Refuse the application")
    roles = (Role.OPERATOR,)

    application_id: int
    ground: Ground
    reason: str

    def run(self, tx: Transaction) -> None:
        row = _waiting(tx, self.application_id)
        row.ground, row.reason = self.ground, inputs.paragraph(self.reason, "reason")
        _decide(tx, row, State.REFUSED)


def offered_login(context: Context, row: MembershipApplication) -> str:
    """The one that it asked for, or the first free one like it."""
    like = chain([row.login], (f"{row.login[:58]}.{number}" for number in count(2)))
    return next(
        one for one in like if context.session.exec(select(User.id).where(User.login == one)).first() is None
    )


def waiting_password_hash(context: Context, login: str) -> str | None:
    own = (MembershipApplication.state == State.WAITING, MembershipApplication.login == login.strip().lower())
    return (
        context.session.exec(select(MembershipApplication.password_hash).where(*own)).first()
        if login.isprintable()
        else None
    )


def _twin(tx: Transaction, row: MembershipApplication) -> Member | None:
    return tx.session.exec(
        select(Member).where(Member.country == row.country, Member.tax_id == row.tax_id)
    ).first()


def _waiting(tx: Transaction, application_id: int) -> MembershipApplication:
    row = tx.get(MembershipApplication, application_id)
    if row.state is not State.WAITING:
        raise conflict("already_decided", _("This has been decided."), rule="MEM-1")
    return row


def _decide(tx: Transaction, row: MembershipApplication, state: State) -> None:
    row.state, row.decided_at, row.password_hash = state, tx.now, None
    clear_deadline(tx, row.subject)
    if row.mailbox:
        enqueue(tx, MailApplicant(row.id, is_decided=True))
    tx.emit(ApplicationDecided(row.id))

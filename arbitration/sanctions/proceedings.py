"""Notice, answer, sanction and appeal."""

from datetime import date, timedelta
from decimal import Decimal

from msgspec import Struct
from sqlmodel import select

from arbitration.sanctions.queries import STATE_NAMES, sanction_in, visible_proceeding
from arbitration.sanctions.tables import MOVES, Decision, Kind, Proceeding, ProceedingStep, Sanction, State
from clearing.fees.charges import charge
from clearing.fees.tables import ChargeKind
from core.base import inputs
from core.base.access import Role
from core.base.calendar import DAY, add_months
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict, forbidden
from core.base.subjects import number_of
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify, operators, staff_of
from core.reference.members.restrictions import Restriction, lift
from core.reference.members.standing import current_member, end_membership, suspend
from core.reference.members.tables import Account, Admission, Member
from core.reference.outages import was_down_before
from core.reference.rulebooks.names import EVERY_MARKET
from core.reference.rulebooks.oversight import DisciplineRules
from core.store import files
from core.store.command import Command, Created
from core.store.deadlines import clear_deadline, set_deadline
from core.store.files import Upload

_OFFICERS, _MEMBERS = (Role.OPERATOR,), (Role.MEMBER_ADMIN, Role.TRADER)


class SanctionDecided(Struct):
    """An event."""

    decision_id: int


class OpenProceeding(Command[Created]):
    caption = _("Give notice of a charge")
    roles = _OFFICERS

    member: str
    charge: str
    market: str = "commodities"
    paper: Upload | None = None

    def run(self, tx: Transaction) -> Created:
        member = current_member(tx, self.member, "member")
        version = tx.reference.in_force(self.market, tx.today)
        row = tx.add(
            Proceeding(
                member_id=member.id,
                rulebook_id=version.id,
                at=tx.now,
                charge=inputs.paragraph(self.charge, "charge"),
                state=State.NOTICE,
            )
        )
        _allow(tx, row, version.rules.discipline.answer_working_days)
        _record(
            tx,
            row,
            _(
                "The exchange brings a charge. The member may answer before {moment}.",
                moment=row.due_at or tx.now,
            ),
            paper=self.paper,
        )
        return Created(row.id)


class AnswerCharge(Command[None]):
    caption = _("Answer the charge")
    roles = _MEMBERS

    proceeding_id: int
    text: str
    paper: Upload | None = None

    def run(self, tx: Transaction) -> None:
        row = _move(tx, self.proceeding_id, State.DECIDING)
        _record(tx, row, _("The member has answered."), inputs.paragraph(self.text, "text"), self.paper)


class DropCharge(Command[None]):
    caption = _("Drop the charge")
    roles = _OFFICERS

    proceeding_id: int
    text: str

    def run(self, tx: Transaction) -> None:
        _record(
            tx,
            _move(tx, self.proceeding_id, State.DROPPED),
            _("The charge is dropped."),
            inputs.paragraph(self.text, "text"),
        )


class ImposeSanction(Command[None]):
    """It takes effect at once, but a fine is charged only when it is final. A bar
    without `months` is for good."""

    caption = _("Impose a sanction")
    roles = _OFFICERS

    proceeding_id: int
    kind: Kind
    reasons: str
    days: int | None = None
    months: int | None = None
    fine: Decimal | None = None

    def run(self, tx: Transaction) -> None:
        row, reasons = _move(tx, self.proceeding_id, State.IMPOSED), inputs.paragraph(self.reasons, "reasons")
        for field, kind in (("days", Kind.SUSPENSION), ("months", Kind.BAR), ("fine", Kind.FINE)):
            if getattr(self, field) is not None and self.kind is not kind:
                raise Refusal(
                    "not_for_this_kind", _("Leave this empty for a sanction of this kind."), field=field
                )
            if getattr(self, field) is None and self.kind is kind and kind is not Kind.BAR:
                raise inputs.required(field)
        last_day = self._last_day(tx, _rules(tx, row))
        fine_minor = None if self.fine is None else MONEY.positive_units(self.fine, "fine")
        restriction_id = self._restrict(tx, row, last_day)
        tx.add(
            Sanction(
                proceeding_id=row.id,
                at=tx.now,
                user_id=tx.user_id,
                kind=self.kind,
                last_day=last_day,
                fine_minor=fine_minor,
                reasons=reasons,
                restriction_id=restriction_id,
            )
        )
        _allow(tx, row, _rules(tx, row).appeal_working_days)
        _record(
            tx,
            row,
            _("A sanction is imposed. The member may appeal before {moment}.", moment=row.due_at or tx.now),
            reasons,
        )
        _decide(tx, row, reasons, quashes=False)

    def _last_day(self, tx: Transaction, rules: DisciplineRules) -> date | None:
        """Today is the first."""
        if self.days is not None:
            return tx.today + timedelta(
                days=inputs.within(self.days, "days", 1, rules.longest_suspension_days, rule="ARB-5") - 1
            )
        if self.months is not None:
            return (
                add_months(
                    tx.today, inputs.within(self.months, "months", 1, rules.longest_bar_months, rule="ARB-5")
                )
                - DAY
            )
        return None

    def _restrict(self, tx: Transaction, row: Proceeding, last_day: date | None) -> int | None:
        if self.kind in (Kind.WARNING, Kind.FINE):
            return None
        member, number = current_member(tx, tx.get(Member, row.member_id).code), number_of(row.subject)
        if self.kind is Kind.REMOVAL:
            return end_membership(tx, member, number)
        market = EVERY_MARKET if self.kind is Kind.BAR else tx.reference.versions[row.rulebook_id].market
        return suspend(tx, member, market, number, tx.calendar.end_of(last_day) if last_day else None)


class AppealSanction(Command[None]):
    caption = _("Appeal")
    roles = _MEMBERS

    proceeding_id: int
    text: str
    paper: Upload | None = None

    def run(self, tx: Transaction) -> None:
        row = _move(tx, self.proceeding_id, State.APPEALED)
        _record(tx, row, _("The member appeals."), inputs.paragraph(self.text, "text"), self.paper)


class DecideAppeal(Command[None]):
    caption = _("Decide on the appeal")
    roles = _OFFICERS

    proceeding_id: int
    quashed: bool
    text: str

    def run(self, tx: Transaction) -> None:
        if visible_proceeding(tx, self.proceeding_id).state is not State.APPEALED:
            raise conflict("no_appeal", _("No appeal waits for a decision."), rule="ARB-5")
        row = _move(tx, self.proceeding_id, State.QUASHED if self.quashed else State.FINAL)
        text = inputs.paragraph(self.text, "text")
        if (sanction := sanction_in(tx, row.id)) is None or sanction.user_id == tx.user_id:
            raise forbidden(
                _("Another operator than the one who imposed it must decide."),
                code="own_decision",
                rule="ARB-5",
            )
        if self.quashed:
            _undo(tx, row, sanction)
            _decide(tx, row, text, quashes=True)
        else:
            _charge_fine(tx, row)
        _record(
            tx, row, _("The sanction is quashed.") if self.quashed else _("The appeal is dismissed."), text
        )


class EndWait(Command[None]):
    """The member has not answered, or has not appealed."""

    stored_name = "EndWait"
    roles = (Role.SYSTEM,)

    proceeding_id: int

    def run(self, tx: Transaction) -> None:
        row = tx.get(Proceeding, self.proceeding_id)
        if was_down_before(tx, row.due_at or tx.now):
            _allow(tx, row, 1)
            _record(
                tx,
                row,
                _("The exchange was down, so the time runs until {moment}.", moment=row.due_at or tx.now),
            )
            return
        row.state, row.due_at = State.DECIDING if row.state is State.NOTICE else State.FINAL, None
        _charge_fine(tx, row)
        _record(tx, row, _("The time has run out. Now: {stage}.", stage=STATE_NAMES[row.state]))


class MarkReported(Command[None]):
    """The exchange sends it itself once the regulator's address has taken the decision."""

    stored_name = "MarkReported"
    caption = _("Mark as reported to the regulator")
    roles = (*_OFFICERS, Role.SYSTEM)

    decision_id: int

    def run(self, tx: Transaction) -> None:
        decision = tx.get(Decision, self.decision_id)
        decision.reported_at = decision.reported_at or tx.now


def _rules(tx: Transaction, row: Proceeding) -> DisciplineRules:
    return tx.reference.versions[row.rulebook_id].rules.discipline


def _move(tx: Transaction, proceeding_id: int, state: State) -> Proceeding:
    row = visible_proceeding(tx, proceeding_id)
    if state not in MOVES.get(row.state, ()):
        raise conflict(
            "wrong_stage", _("This is not possible now: {stage}.", stage=STATE_NAMES[row.state]), rule="ARB-5"
        )
    row.state, row.due_at = state, None
    clear_deadline(tx, row.subject)
    return row


def _allow(tx: Transaction, row: Proceeding, working_days: int) -> None:
    row.due_at = tx.calendar.end_of(tx.calendar.add_working_days(tx.today, working_days))
    set_deadline(tx, row.subject, row.due_at, EndWait(row.id))


def _record(
    tx: Transaction, row: Proceeding, title: Text, text: str = "", paper: Upload | None = None
) -> None:
    file_id = files.store_file(tx, paper, "paper").id if paper else None
    tx.add(ProceedingStep(proceeding_id=row.id, at=tx.now, title=title, text=text, file_id=file_id))
    notify(
        tx,
        staff_of(tx, row.member_id) + operators(tx),
        row.subject,
        tx.get(Member, row.member_id).name,
        title,
    )


def _decide(tx: Transaction, row: Proceeding, reasons: str, *, quashes: bool) -> None:
    due_at = tx.calendar.end_of(tx.calendar.add_working_days(tx.today, _rules(tx, row).report_working_days))
    tx.emit(
        SanctionDecided(
            tx.add(
                Decision(
                    proceeding_id=row.id, at=tx.now, quashes=quashes, reasons=reasons, report_due_at=due_at
                )
            ).id
        )
    )


def _charge_fine(tx: Transaction, row: Proceeding) -> None:
    if (sanction := sanction_in(tx, row.id)) and sanction.fine_minor:
        own = tx.session.exec(select(Account).where(Account.code == tx.get(Member, row.member_id).code)).one()
        charge(tx, own, row.rulebook_id, ChargeKind.FINE, row.subject, sanction.fine_minor)


def _undo(tx: Transaction, row: Proceeding, sanction: Sanction) -> None:
    if (
        sanction.restriction_id is None
        or (restriction := tx.get(Restriction, sanction.restriction_id)).lifted_at
    ):
        return
    ended = select(Admission).where(Admission.member_id == row.member_id, Admission.ended_at == sanction.at)
    for admission in tx.session.exec(ended).all() if sanction.kind is Kind.REMOVAL else ():
        admission.ended_at = None
    lift(tx, restriction)

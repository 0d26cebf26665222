"""Raising alerts once a day has ended, and what an officer does with one."""

from dataclasses import replace
from datetime import date

from sqlmodel import select

from arbitration.makers.contracts import keep_scores
from arbitration.makers.measuring import Score, scores_on
from arbitration.sanctions.proceedings import OpenProceeding
from arbitration.surveillance import in_auctions, in_money, in_trading
from arbitration.surveillance.review import Finding, Review
from arbitration.surveillance.tables import Alert, AlertEvidence, State
from core.base import inputs
from core.base.access import Role
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.days import DayEnded
from core.reference.members.notices import notify, operators, users_in
from core.store.command import Command, Opaque
from core.store.outbox import Job, Lane, enqueue, finish_job
from core.store.tables import OutboxJob

MOST_EVIDENCE = 100
"""Lines of one alert. Its summary counts all."""


class ReviewDay(Job):
    stored_name = "ReviewDay"
    lane = Lane.SURVEILLANCE

    day: date


class Reviewed(Opaque):
    def __init__(self, findings: list[Finding], scores: list[Score]) -> None:
        self.findings = findings
        self.scores = scores

    def summary(self) -> object:
        return {"findings": len(self.findings), "scores": len(self.scores)}


def enqueue_review(tx: Transaction, event: DayEnded) -> None:
    enqueue(tx, ReviewDay(event.day))


def review_day(context: Context, day: date) -> Reviewed:
    context.actor.require({Role.SYSTEM})
    review = Review(context, day)
    found = [*in_trading.findings(review), *in_auctions.findings(review), *in_money.findings(review)]
    # Cut here, as unpickling a line for each of a day's deals would hold the GIL in the writer's process.
    found = [replace(one, evidence=one.evidence[:MOST_EVIDENCE]) for one in found]
    return Reviewed(found, list(scores_on(context, day)))


class KeepReview(Command[None]):
    stored_name = "KeepReview"
    roles = (Role.SYSTEM,)

    job_id: int
    day: date
    reviewed: Reviewed

    def run(self, tx: Transaction) -> None:
        if tx.get(OutboxJob, self.job_id).done_at is None:
            finish_job(tx, self.job_id)
            keep_scores(tx, self.day, self.reviewed.scores)
            if raised := [alert for finding in self.reviewed.findings if (alert := self._raise(tx, finding))]:
                text = _("Alerts for {day}: {count}.", day=self.day, count=len(raised))
                notify(tx, operators(tx), Subject.ALERT.of(raised[0].id), raised[0].about, text)

    def _raise(self, tx: Transaction, found: Finding) -> Alert | None:
        accounts = " ".join(map(str, sorted(set(found.account_ids))))
        key = f"{found.pattern}/{found.scope}/{accounts}"
        if tx.session.exec(select(Alert.id).where(Alert.key == key)).first():
            return None
        alert = tx.add(
            Alert(
                key=key,
                day=self.day,
                pattern=found.pattern,
                market=found.market,
                about=found.about,
                accounts=accounts,
                summary=found.summary,
                state=State.OPEN,
            )
        )
        for at, subject, text in found.evidence:
            tx.append(AlertEvidence, alert_id=alert.id, at=at, subject=subject, text=text)
        return alert


class CloseAlert(Command[None]):
    caption = _("Close the alert")
    roles = (Role.OPERATOR,)

    alert_id: int
    note: str

    def run(self, tx: Transaction) -> None:
        _decide(tx, self.alert_id, State.CLOSED, self.note)


class EscalateAlert(Command[None]):
    """The regulator is told. With a member, the note also becomes a charge against it."""

    caption = _("Escalate the alert")
    roles = (Role.OPERATOR,)

    alert_id: int
    note: str
    member: str | None = None

    def run(self, tx: Transaction) -> None:
        alert = _decide(tx, self.alert_id, State.ESCALATED, self.note)
        if self.member is not None:
            alert.proceeding_id = OpenProceeding(self.member, alert.note, alert.market).run(tx).id
        notify(
            tx,
            users_in(tx, Role.REGULATOR),
            Subject.ALERT.of(alert.id),
            alert.about,
            _("The exchange has escalated an alert."),
        )


def _decide(tx: Transaction, alert_id: int, state: State, note: str) -> Alert:
    alert = tx.get(Alert, alert_id)
    if alert.state is not State.OPEN:
        raise conflict("already_decided", _("This has been decided."), rule="ARB-6")
    alert.state, alert.decided_at, alert.note = state, tx.now, inputs.paragraph(note, "note")
    return alert

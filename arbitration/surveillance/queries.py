"""Alerts are for the operator and the regulator. Those whom they concern never see them."""

from datetime import date, datetime

from msgspec import Struct
from sqlmodel import col, or_, select

from arbitration.surveillance.tables import Alert, AlertEvidence, Pattern, State
from core.base.access import Role
from core.base.subjects import Subject, number_of, numbered
from core.base.text import Text
from core.reference.context import Context
from core.reference.members.parties import PartyView, party_of, party_view
from core.store.paging import Page, PageQuery, page_of

READERS = (Role.OPERATOR, Role.REGULATOR)


class EvidenceView(Struct):
    at: datetime
    subject: str
    text: Text


class AlertView(Struct):
    id: int
    number: str
    day: date
    pattern: Pattern
    market: str
    about: str
    summary: Text
    parties: list[PartyView]
    state: State
    note: str
    proceeding_id: int | None
    evidence: list[EvidenceView]
    """Empty in a list."""


def list_alerts(context: Context, browse: PageQuery, only_open: bool = False) -> Page[AlertView]:
    context.actor.require(READERS)
    query = select(Alert).where(
        or_(browse.matches(Alert.about, Alert.note), Alert.id == numbered("alert", browse.search))
    )
    return page_of(
        context,
        Alert,
        query.where(Alert.state == State.OPEN) if only_open else query,
        browse,
        lambda row: _view(context, row, []),
    )


def show_alert(context: Context, alert_id: int) -> AlertView:
    context.actor.require(READERS)
    row = context.get(Alert, alert_id)
    lines = context.session.exec(
        select(AlertEvidence).where(AlertEvidence.alert_id == row.id).order_by(col(AlertEvidence.id))
    )
    return _view(context, row, [EvidenceView(one.at, one.subject, one.text) for one in lines])


def _view(context: Context, row: Alert, evidence: list[EvidenceView]) -> AlertView:
    parties = [party_view(party_of(context, int(account_id))) for account_id in row.accounts.split()]
    return AlertView(
        row.id,
        number_of(Subject.ALERT.of(row.id)),
        row.day,
        row.pattern,
        row.market,
        row.about,
        row.summary,
        parties,
        row.state,
        row.note,
        row.proceeding_id,
        evidence,
    )

"""The failure log, which every user may read, and what a failure has cost."""

from datetime import datetime

from msgspec import Struct
from sqlmodel import col, or_, select

from auctions.procurement.tables import Auction
from clearing.performance.loaded import LoadedPerformance
from clearing.performance.tables import Performance, State
from core.base.access import USERS, Role
from core.base.calendar import DAY
from core.base.subjects import Subject, number_of
from core.base.text import Text
from core.reference.context import Context
from core.reference.incidents import Incident, has_hit
from core.reference.instruments.tables import Instrument
from core.store.paging import Page, PageQuery, page_of


class IncidentView(Struct):
    id: int
    number: str
    began_at: datetime
    logged_at: datetime
    ended_at: datetime | None
    automatic: bool
    description: Text
    halted_markets: list[str]
    instrument: str | None
    resolution: str
    days_given: int | None
    waiting_deals: list[int]
    waiting_auctions: list[int]
    """These two wait for the operator, and only the operator is shown them."""


def deals_hit(context: Context, incident: Incident) -> list[LoadedPerformance]:
    """Those in which a step fell due on a day that it took."""
    return next_deals_hit(context, incident, 0, None)[0]


def next_deals_hit(
    context: Context, incident: Incident, after: int, most: int | None
) -> tuple[list[LoadedPerformance], int | None]:
    """Among so many deals after that id. With the id to go on after, unless these were the last."""
    first, last = (
        context.calendar.day_of(at) for at in (incident.began_at, incident.ended_at or context.now)
    )
    days = [
        day
        for day in (first + DAY * n for n in range((last - first).days + 1))
        if has_hit(context, incident, day)
    ]
    near = or_(col(Performance.payment_due).in_(days), col(Performance.delivery_due).in_(days))
    query = select(Performance).where(Performance.state == State.OPEN, near, Performance.id > after)
    rows = context.session.exec(query.order_by(col(Performance.id)).limit(most)).all() if days else ()
    cases = (LoadedPerformance(context, row) for row in rows)
    hit = [case for case in cases if any(duty.due in days for duty in case.duties)]
    return hit, rows[-1].id if len(rows) == most else None


def list_incidents(context: Context, browse: PageQuery) -> Page[IncidentView]:
    context.actor.require(USERS)
    return page_of(context, Incident, select(Incident), browse, lambda row: show_incident(context, row.id))


def show_incident(context: Context, incident_id: int) -> IncidentView:
    context.actor.require(USERS)
    row, is_operator = context.get(Incident, incident_id), context.actor.role is Role.OPERATOR
    stopped = select(Auction.id).where(
        col(Auction.interrupted_at).between(row.began_at, row.ended_at or context.now)
    )
    return IncidentView(
        id=row.id,
        number=number_of(Subject.INCIDENT.of(row.id)),
        began_at=row.began_at,
        logged_at=row.logged_at,
        ended_at=row.ended_at,
        automatic=row.user_id is None,
        description=row.description,
        halted_markets=row.halted.split(),
        instrument=context.get(Instrument, row.instrument_id).code if row.instrument_id else None,
        resolution=row.resolution,
        days_given=row.days_given,
        waiting_deals=[case.row.id for case in deals_hit(context, row)]
        if is_operator and row.days_given is None
        else [],
        waiting_auctions=list(context.session.exec(stopped.order_by(col(Auction.id)))) if is_operator else [],
    )


def open_incidents(context: Context) -> list[IncidentView]:
    """Those that last, and those whose lost time the operator has yet to decide on."""
    context.actor.require({Role.OPERATOR})
    undecided = context.session.exec(
        select(Incident).where(col(Incident.days_given).is_(None)).order_by(col(Incident.id))
    ).all()
    return [
        show_incident(context, row.id) for row in undecided if row.ended_at is None or deals_hit(context, row)
    ]

"""Alerts, market makers, the failure log and the journal."""

from datetime import date, datetime

from litestar import get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import Struct
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, Limit, Search
from arbitration.incidents.handling import DeclareIncident, GiveTimeBack, Reach, ResolveIncident
from arbitration.incidents.queries import IncidentView, list_incidents, show_incident
from arbitration.makers.contracts import AppointMaker, EndMakerContract, MakerTerms
from arbitration.makers.queries import MakerView, ScoreView, list_makers, list_scores, show_maker
from arbitration.surveillance.alerts import CloseAlert, EscalateAlert
from arbitration.surveillance.queries import AlertView, list_alerts, show_alert
from core.reference.clock_doubts import ConfirmTime
from core.reference.condition import ServiceCondition, show_condition
from core.reference.journal_queries import JournalDetail, search_journal, show_entry
from core.store.command import Created
from core.store.deadlines import RetryDeadlines
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Supervision"
ALERT, MAKER, INCIDENT = "/alerts/{alert_id:int}", "/makers/{contract_id:int}", "/incidents/{incident_id:int}"


class AlertNote(Body):
    note: str


class Escalation(AlertNote):
    member: str | None = None


class NewIncident(Body):
    description: str
    halt: Reach = Reach.NOTHING
    market: str | None = None
    instrument: str | None = None
    minutes_ago: int = 0
    of_equipment: bool = False


class Resolution(Body):
    resolution: str
    end_day: bool = False


class LostTime(Body):
    working_days: int


class Extended(Struct):
    deals: int


class StatedTime(Body):
    now: datetime
    """By a clock other than the machine's, with its offset."""


@get("/service", summary="A doubted clock, and scheduled or outgoing work that keeps failing")
async def service(request: ApiRequest) -> ServiceCondition:
    return await request.ask(show_condition)


@post("/service/time", summary="Confirm the time after a jump of the machine's clock", status_code=204)
async def confirm_time(request: ApiRequest, data: JSONBody[StatedTime]) -> None:
    await request.send_command(ConfirmTime(data.now))


@post("/service/retry", summary="Try the failing scheduled steps again now", status_code=204)
async def retry(request: ApiRequest) -> None:
    await request.send_command(RetryDeadlines())


@get("/alerts", summary="Surveillance alerts")
async def alerts(
    request: ApiRequest,
    only_open: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[AlertView]:
    return await request.ask(list_alerts, PageQuery(search, before, limit), only_open)


@get(ALERT, summary="An alert with its evidence")
async def alert(request: ApiRequest, alert_id: FromPath[int]) -> AlertView:
    return await request.ask(show_alert, alert_id)


@post(ALERT + "/close", summary="Close an alert", status_code=204)
async def close(request: ApiRequest, alert_id: FromPath[int], data: JSONBody[AlertNote]) -> None:
    await request.send_command(CloseAlert(alert_id, data.note))


@post(ALERT + "/escalate", summary="Tell the regulator; with a member, also bring a charge", status_code=204)
async def escalate(request: ApiRequest, alert_id: FromPath[int], data: JSONBody[Escalation]) -> None:
    await request.send_command(EscalateAlert(alert_id, data.note, data.member))


@get("/makers", summary="Market makers' contracts; for a member, its own")
async def makers(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[MakerView]:
    return await request.ask(list_makers, PageQuery(search, before, limit))


@post("/makers", summary="Appoint a market maker")
async def appoint(request: ApiRequest, data: JSONBody[MakerTerms]) -> Created:
    return await request.send_command(AppointMaker(data))


@get(MAKER, summary="A market maker's contract")
async def maker(request: ApiRequest, contract_id: FromPath[int]) -> MakerView:
    return await request.ask(show_maker, contract_id)


@get(MAKER + "/scores", summary="How the contract was kept, day by day")
async def scores(
    request: ApiRequest, contract_id: FromPath[int], before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[ScoreView]:
    return await request.ask(list_scores, contract_id, PageQuery("", before, limit))


@post(MAKER + "/end", summary="End the contract today", status_code=204)
async def end(request: ApiRequest, contract_id: FromPath[int]) -> None:
    await request.send_command(EndMakerContract(contract_id))


@get("/incidents", summary="The failure log")
async def incidents(
    request: ApiRequest, before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[IncidentView]:
    return await request.ask(list_incidents, PageQuery("", before, limit))


@post("/incidents", summary="Declare a failure, and halt for it")
async def declare(request: ApiRequest, data: JSONBody[NewIncident]) -> Created:
    return await request.send_command(DeclareIncident(**asdict(data)))


@get(INCIDENT, summary="A failure")
async def incident(request: ApiRequest, incident_id: FromPath[int]) -> IncidentView:
    return await request.ask(show_incident, incident_id)


@post(INCIDENT + "/resolve", summary="Record its end, and resume or end the day", status_code=204)
async def resolve(request: ApiRequest, incident_id: FromPath[int], data: JSONBody[Resolution]) -> None:
    await request.send_command(ResolveIncident(incident_id, **asdict(data)))


@post(INCIDENT + "/give-time", summary="Move the due dates that it hit", status_code=200)
async def give_time(request: ApiRequest, incident_id: FromPath[int], data: JSONBody[LostTime]) -> Extended:
    return Extended(await request.send_command(GiveTimeBack(incident_id, data.working_days)))


@get("/journal", summary="Search the journal")
async def journal(
    request: ApiRequest,
    day: FromQuery[date | None] = None,
    only_refused: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[JournalDetail]:
    return await request.ask(search_journal, PageQuery(search, before, limit), day, only_refused)


@get("/journal/{seq:int}", summary="An entry of the journal")
async def entry(request: ApiRequest, seq: FromPath[int]) -> JournalDetail:
    return await request.ask(show_entry, seq)


ROUTES = (
    service,
    confirm_time,
    retry,
    *(alerts, alert, close, escalate, makers, appoint, maker, scores, end),
    *(incidents, declare, incident, resolve, give_time, journal, entry),
)

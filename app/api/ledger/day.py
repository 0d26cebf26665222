"""The trial balance and the day's close."""

from datetime import date

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery

from app.api.request import ApiRequest, Before, Limit
from app.http.downloads import SheetFormat, attachment
from app.http.ledger_files import trial_balance_file
from clearing.days.closing import CloseDay
from clearing.days.queries import ClosedDayView, OpenDayView, list_closed_days, show_closed_day, show_today
from clearing.periods import TrialBalance, show_trial_balance
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Clearing"

Day = FromQuery[date | None]


@get("/clearing/today", summary="How the day stands, and what still waits")
async def today(request: ApiRequest) -> OpenDayView:
    return await request.ask(show_today)


@get("/clearing/days", summary="The closed days")
async def days(request: ApiRequest, before: Before = None, limit: Limit = PAGE_SIZE) -> Page[ClosedDayView]:
    return await request.ask(list_closed_days, PageQuery("", before, limit))


@get("/clearing/days/{day:date}", summary="The record of a day's close")
async def closed(request: ApiRequest, day: FromPath[date]) -> ClosedDayView:
    return await request.ask(show_closed_day, day)


@post("/clearing/days/{day:date}/close", summary="Close today, once trading is over")
async def close(request: ApiRequest, day: FromPath[date]) -> ClosedDayView:
    await request.send_command(CloseDay(day))
    return await request.ask(show_closed_day, day)


@get("/clearing/trial-balance", summary="Every account's balances and turnover; by default today's")
async def trial_balance(request: ApiRequest, first_day: Day = None, last_day: Day = None) -> TrialBalance:
    return await request.ask(show_trial_balance, first_day, last_day)


@get("/clearing/trial-balance/file", summary="The trial balance as a table")
async def trial_balance_as_file(
    request: ApiRequest,
    first_day: Day = None,
    last_day: Day = None,
    format: FromQuery[SheetFormat] = SheetFormat.CSV,
) -> Response[bytes]:
    return attachment(await request.export(trial_balance_file, first_day, last_day, format, request.reader))


ROUTES = (today, days, closed, close, trial_balance, trial_balance_as_file)

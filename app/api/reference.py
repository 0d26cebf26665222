"""The operator's changes to the calendar and the rulebooks."""

from datetime import date

from litestar import post
from litestar.params import JSONBody

from app.api.request import ApiRequest, Body
from core.reference.rulebook_versions import PublishRulebook
from core.reference.working_days import SetWorkingDay
from core.store.command import Created
from reporting.news import PublishNews

TAG = "Calendar and rulebooks"


class DayDecision(Body):
    day: date
    working: bool
    reason: str


class NewRulebook(Body):
    source: str
    applies_from: date


class NewNews(Body):
    title: str
    text: str


@post("/calendar", summary="Make a date a working day or a day off")
async def set_working_day(request: ApiRequest, data: JSONBody[DayDecision]) -> Created:
    return await request.send_command(SetWorkingDay(data.day, data.working, data.reason))


@post("/rulebooks", summary="Publish a new version of a rulebook")
async def publish_rulebook(request: ApiRequest, data: JSONBody[NewRulebook]) -> Created:
    return await request.send_command(PublishRulebook(data.source, data.applies_from))


@post("/news", summary="Publish news")
async def publish_news(request: ApiRequest, data: JSONBody[NewNews]) -> Created:
    return await request.send_command(PublishNews(data.title, data.text))


ROUTES = (publish_news, set_working_day, publish_rulebook)

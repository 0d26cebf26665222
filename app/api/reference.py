"""The operator's changes to the calendar and the rulebooks."""

from datetime import date

from litestar import post
from litestar.params import JSONBody

from app.api.call import Body, Call
from core.rulebooks.versions import PublishRulebook
from core.store.command import Created
from core.working_days import SetWorkingDay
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
async def set_working_day(request: Call, data: JSONBody[DayDecision]) -> Created:
    return await request.send_command(SetWorkingDay(data.day, data.working, data.reason))


@post("/rulebooks", summary="Publish a new version of a rulebook")
async def publish_rulebook(request: Call, data: JSONBody[NewRulebook]) -> Created:
    return await request.send_command(PublishRulebook(data.source, data.applies_from))


@post("/news", summary="Publish news")
async def publish_news(request: Call, data: JSONBody[NewNews]) -> Created:
    return await request.send_command(PublishNews(data.title, data.text))


ROUTES = (publish_news, set_working_day, publish_rulebook)

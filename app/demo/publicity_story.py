"""The sandbox's news, and a report that waits to be filed."""

from datetime import date, time

from app.demo.stage import Stage
from app.demo.stories import Story
from core.base.calendar import DAY, Calendar
from core.reference.founding import OPERATOR_LOGIN
from core.reference.rulebooks.schema import ReportPeriod
from core.store.paging import PageQuery
from reporting.news import PublishNews
from reporting.regulator.filing import PrepareReport
from reporting.regulator.periods import period_of
from reporting.regulator.queries import list_filings

_NEWS = (
    (
        12,
        "Four commodities trade in the order book",
        "Wheat, sugar, diesel fuel and cement trade on each working day.",
    ),
    (
        4,
        "Contracts can be signed on the site",
        "Sign with a key that the exchange holds for you, or with your own.",
    ),
)


def publicity_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    for days_ago, title, text in _NEWS:
        yield calendar.moment(calendar.add_working_days(today, -days_ago), time(9))
        stage.do(OPERATOR_LOGIN, PublishNews(title, text))
    yield calendar.moment(today, time(9))
    if not stage.ask(OPERATOR_LOGIN, list_filings, PageQuery()).items:
        first_day, _last_day = period_of(ReportPeriod.QUARTER, today)
        stage.do(
            OPERATOR_LOGIN,
            PrepareReport(first_day, today - DAY, "The regulator asked for the quarter so far."),
        )

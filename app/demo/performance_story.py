"""The sandbox's payments, deliveries and a default."""

from datetime import date, time

from app.demo.stage import Stage
from app.demo.stories import Story
from core.calendar import Calendar


def performance_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    yield calendar.moment(today, time(9))

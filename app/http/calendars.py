"""Deadlines as an iCalendar file. Imported again, it moves its entries and adds no twins."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

from icalendar import Alarm, Calendar, Event
from litestar import Response

from app.http.caller import Caller
from app.http.downloads import attachment
from app.service.paths import path_of
from auctions.brokerage.deadlines import CalendarEntry
from core.base.i18n import Localizer
from core.base.subjects import number_of
from core.store.files import Download

REMINDER = timedelta(hours=1)


def calendar_file(caller: Caller, entries: Sequence[CalendarEntry]) -> Response[bytes]:
    calendar, site = Calendar(), caller.service.addresses.site or str(caller.base_url).rstrip("/")
    calendar.add("prodid", "-//Birzha//Deadlines//EN")
    calendar.add("version", "2.0")
    for entry in entries:
        calendar.add_component(_event(entry, site, caller.reader, caller.service.exchange.now()))
    return attachment(Download("deadlines.ics", calendar.to_ical()))


def _event(entry: CalendarEntry, site: str, reader: Localizer, now: datetime) -> Event:
    event, alarm, number = Event(), Alarm(), number_of(entry.subject)
    summary = f"{reader.say(entry.what)}: {number} · {entry.title}"
    event.add("uid", f"{number}-{entry.key}@{urlsplit(site).hostname}")
    event.add("dtstamp", now.astimezone(UTC))
    event.add("sequence", entry.revision)
    event.add("summary", summary)
    event.add("url", site + path_of(entry.subject))
    event.add("dtstart", entry.starts_at.astimezone(UTC))
    if entry.ends_at > entry.starts_at:
        event.add("dtend", entry.ends_at.astimezone(UTC))
    alarm.add("action", "DISPLAY")
    alarm.add("description", summary)
    alarm.add("trigger", -REMINDER)
    event.add_component(alarm)
    return event

"""The rulebooks and the calendar: public to read, the operator's to change."""

from itertools import groupby

from babel.dates import get_day_names, get_month_names
from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.pages import names
from app.pages.fields import Day, Field, Files, Paragraph, Radio
from app.pages.forms import Entries, Form
from app.pages.request import PageRequest, Reply, form_page
from core.base.refusal import not_found
from core.base.text import _
from core.reference.rulebook_versions import PublishRulebook, RulebookView, earliest_change, rulebook_versions
from core.reference.rulebooks.schema import rulebook_source
from core.reference.working_days import SetWorkingDay, calendar_year
from core.store.files import Download


async def _version(request: PageRequest, version_id: int) -> RulebookView:
    for version in await request.ask(rulebook_versions):
        if version.id == version_id:
            return version
    raise not_found()


@get("/rulebooks")
async def rulebooks(request: PageRequest) -> Reply:
    versions = await request.ask(rulebook_versions)
    return await request.page("rulebooks.html", versions=versions, may_change=request.may(PublishRulebook))


@get("/rulebooks/{version_id:int}/file")
async def rulebook_file(request: PageRequest, version_id: FromPath[int]) -> Reply:
    version = await _version(request, version_id)
    return attachment(Download(f"{version.market}-{version.applies_from}.toml", version.source.encode()))


@form_page("/rulebooks/{version_id:int}/change")
async def change_rulebook(request: PageRequest, version_id: FromPath[int]) -> Reply:
    request.require_login()
    request.expect(PublishRulebook)
    version = await _version(request, version_id)
    earliest = await request.ask(earliest_change, version.market)
    fields = [
        Paragraph("source", _("Rulebook, in TOML"), 24, initial=version.source, optional=True),
        Files("file", _("Or a file instead"), many=False, accept=".toml", largest_mb=1, optional=True),
        Day("applies_from", _("Applies from"), earliest, initial=earliest, half=True),
    ]

    def command(entries: Entries) -> PublishRulebook:
        content = entries["file"][0].content if entries["file"] else entries["source"].encode()
        return PublishRulebook(rulebook_source(content), entries["applies_from"])

    form = Form(
        _("Publish a new version"),
        fields,
        about=request.reader.say(names.market_name(version.market, version.title)),
        intro=_("Auctions that are already filed keep the terms that they began under."),
        back="/rulebooks",
    )
    return await request.offer(form, command, _("The new version is published."))


@get("/calendar")
async def calendar(request: PageRequest, year: FromQuery[int | None] = None) -> Reply:
    today, language = await request.ask(lambda context: context.today), request.reader.language
    days = await request.ask(calendar_year, year or today.year)
    month_names = get_month_names("wide", "stand-alone", language)
    return await request.page(
        "calendar.html",
        year=year or today.year,
        today=today,
        months=[(month_names[month], list(some)) for month, some in groupby(days, lambda day: day.day.month)],
        weekdays=[get_day_names("short", "stand-alone", language)[weekday] for weekday in range(7)],
        decided=[day for day in days if day.reason],
        may_change=request.may(SetWorkingDay),
    )


@form_page("/calendar/change")
async def change_day(request: PageRequest) -> Reply:
    request.require_login()
    request.expect(SetWorkingDay)
    fields = [
        Day("day", _("Date"), half=True),
        Radio("working", _("Make it"), {True: _("Working day"), False: _("Day off")}),
        Field("reason", _("Reason"), hint=_("It is published.")),
    ]
    intro = _("Timetables that are already published keep their dates.")
    form = Form(_("Change a day"), fields, submit=_("Save"), intro=intro, back="/calendar")
    return await request.offer(form, lambda entries: SetWorkingDay(**entries), _("The calendar is changed."))


ROUTES = (rulebooks, rulebook_file, change_rulebook, calendar, change_day)

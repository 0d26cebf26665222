"""The rulebooks and the calendar: public to read, the operator's to change."""

from itertools import groupby

from babel.dates import get_day_names, get_month_names
from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.pages import names, rulebook_words
from app.pages.fields import Day, Field, Files, Paragraph, Radio
from app.pages.forms import Entries, Form
from app.pages.request import PageRequest, Reply, form_page
from core.base.refusal import Refusal, not_found
from core.base.text import _, joined
from core.reference.context import Context
from core.reference.rulebook_versions import (
    PublishRulebook,
    RulebookView,
    changes_hours,
    earliest_change,
    rulebook_versions,
)
from core.reference.rulebooks.schema import rulebook_source
from core.reference.working_days import SetWorkingDay, calendar_year, is_short_notice
from core.store.files import Download

_HOURS = ("session.opens_at", "session.closes_at", "session.break_")


async def _version(request: PageRequest, version_id: int) -> RulebookView:
    for version in await request.ask(rulebook_versions):
        if version.id == version_id:
            return version
    raise not_found()


@get("/rulebooks")
async def rulebooks(request: PageRequest) -> Reply:
    versions = await request.ask(rulebook_versions)
    return await request.page(
        "rulebooks.html", versions=versions, words=rulebook_words, may_change=request.may(PublishRulebook)
    )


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
        Field("grounds", _("Reason"), hint=_("It is published."), optional=True),
    ]

    def command(entries: Entries) -> PublishRulebook:
        content = entries["file"][0].content if entries["file"] else entries["source"].encode()
        return PublishRulebook(rulebook_source(content), entries["applies_from"], entries["grounds"] or None)

    async def act(entries: Entries) -> Reply:
        publish = command(entries)
        if not publish.grounds and await request.ask(_needs_reason, publish):
            text = _("New hours need 7 working days' notice. Give the reason for a shorter one.")
            raise Refusal("required", text, rule="GEN-13", field="grounds")
        await request.send_command(publish)
        return request.go("/rulebooks", _("The new version is published."))

    form = Form(
        _("Publish a new version"),
        fields,
        about=request.reader.say(names.market_name(version.market, version.title)),
        intro=_("Auctions that are already filed keep the terms that they began under."),
        back="/rulebooks",
    )
    return await request.handle(form, act)


def _needs_reason(context: Context, publish: PublishRulebook) -> bool:
    return changes_hours(context, publish.source, publish.applies_from) and is_short_notice(
        context, publish.applies_from
    )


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
        new_hours=[
            one
            for one in await request.ask(rulebook_versions)
            if one.applies_from.year == (year or today.year)
            and any(change.key.startswith(_HOURS) for change in one.changes)
        ],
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
    intro = joined(
        [
            _("Timetables that are already published keep their dates."),
            _("A change with less than 7 working days' notice is marked as such in public."),
        ],
        " ",
    )
    form = Form(_("Change a day"), fields, submit=_("Save"), intro=intro, back="/calendar")
    return await request.offer(form, lambda entries: SetWorkingDay(**entries), _("The calendar is changed."))


ROUTES = (rulebooks, rulebook_file, change_rulebook, calendar, change_day)

"""The state of the service: a doubted clock, and scheduled or outgoing work that keeps failing."""

from collections.abc import Iterator
from datetime import datetime

from litestar import get

from app.pages.fields import Day, Time
from app.pages.forms import RECORDED, Entries, Form
from app.pages.listing import Column
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.task import Task
from core.base.text import Text, _
from core.reference.clock_doubts import ConfirmTime
from core.reference.condition import FailingDeadline, FailingLane, show_condition
from core.reference.context import Context
from core.store.deadlines import RetryDeadlines
from core.store.outbox import Lane

PAGE, _TITLE = "/service", _("State of the service")
_STANDS_STILL = _(
    "The exchange stands still: nothing closes, nothing is published, and no order or bid is taken. "
    "If the machine's clock is wrong, set it right, and the exchange goes on by itself."
)
_LANES: dict[Lane, Text] = {
    Lane.DOCUMENTS: _("Signing documents"),
    Lane.ERRANDS: _("Posting bank statements"),
    Lane.SETTLEMENT: _("Sending instructions to the depository"),
    Lane.REGULATOR: _("Sending reports to the regulator"),
    Lane.MAIL: _("Sending e-mail"),
    Lane.SURVEILLANCE: _("Reviewing the day's trading"),
    Lane.SEARCHES: _("Matching saved searches"),
    Lane.WEBHOOKS: _("Calling webhooks"),
}
_DEADLINES: list[Column[FailingDeadline]] = [
    Column(_("About"), lambda one: one.subject),
    Column(_("Was due"), lambda one: one.due_at, style="tight"),
    Column(_("Tries"), lambda one: one.failures, style="figure"),
    Column(_("Next try"), lambda one: one.next_try_at, style="tight"),
    Column(_("Reason"), lambda one: one.error, style="beneath"),
]
_OUTBOX: list[Column[FailingLane]] = [
    Column(_("About"), lambda one: _LANES[one.lane]),
    Column(_("Failing jobs"), lambda one: one.jobs, style="figure"),
    Column(_("Reason"), lambda one: one.error, style="beneath"),
]


def tasks(context: Context) -> Iterator[Task]:
    condition, look = show_condition(context), _("Look into it")
    if (jump := condition.clock) is not None:
        title, detail = _("The machine's clock has jumped"), _("The exchange stands still.")
        yield Task(title, detail, PAGE, ConfirmTime.caption, f"{PAGE}/time", jump.stood_at)
    if failing := condition.deadlines:
        title = _("Scheduled steps that keep failing: {count}", count=len(failing))
        yield Task(title, failing[0].subject, PAGE, look, PAGE, failing[0].due_at)
    for one in condition.outbox:
        yield Task(
            _LANES[one.lane], _("Jobs that keep failing: {count}", count=one.jobs), PAGE, look, PAGE, None
        )


@get(PAGE)
async def condition(request: PageRequest) -> Reply:
    view, exchange = await request.ask(show_condition), request.service.exchange
    forms = [(ConfirmTime, f"{PAGE}/time")] if view.clock else []
    can_retry = view.deadlines and not view.clock
    is_failing = view.clock or view.deadlines or view.outbox
    record = RecordPage(
        _TITLE,
        (_("Failure log"), "/incidents"),
        [Fact(label, value) for label, value in _clocks(request)],
        state=(_("Needs attention"), "bad") if is_failing else (_("In order"), "good"),
        note=_STANDS_STILL if exchange.writer.time.in_doubt else None,
        buttons=offered(request, *forms, *([(RetryDeadlines, f"{PAGE}/retry")] if can_retry else [])),
        tables=[
            (_("Scheduled steps that keep failing"), _DEADLINES, view.deadlines),
            (_("Outgoing work that keeps failing"), _OUTBOX, view.outbox),
        ],
    )
    return await request.page(TEMPLATE, record=record)


def _clocks(request: PageRequest) -> list[tuple[Text, str]]:
    exchange, shown = request.service.exchange, request.reader.moment
    return [
        (_("The exchange's time"), shown(exchange.now(), seconds=True)),
        (_("The machine's clock"), shown(exchange.clock.now(), seconds=True)),
    ]


@form_page(PAGE + "/time")
async def confirm_time(request: PageRequest) -> Reply:
    request.expect(ConfirmTime)
    zone = request.reader.zone_name(request.service.exchange.clock.now())
    hint = _("By a clock of your own, {zone}.", zone=zone)
    form = Form(
        ConfirmTime.caption,
        [Day("day", _("Today's date"), half=True), Time("time", _("The present time"), half=True, hint=hint)],
        intro=_STANDS_STILL,
        facts=[*_clocks(request)],
        warning=_("All that is due by the machine's clock then takes effect, and cannot be undone."),
        dangerous=True,
        back=PAGE,
    )

    def command(entries: Entries) -> ConfirmTime:
        return ConfirmTime(datetime.combine(entries["day"], entries["time"], request.reader.zone))

    return await request.offer(form, command, RECORDED)


@form_page(PAGE + "/retry")
async def retry(request: PageRequest) -> Reply:
    request.expect(RetryDeadlines)
    intro = _("A step that fails is tried again by itself, at least every 15 minutes.")
    form = Form(RetryDeadlines.caption, [], intro=intro, back=PAGE)
    return await request.offer(form, lambda _entries: RetryDeadlines(), _("The steps were tried again."))


ROUTES = (condition, confirm_time, retry)

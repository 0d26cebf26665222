"""A member's webhooks and their logs."""

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Checks, Field
from app.pages.forms import RECORDED, Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.webhooks import add_webhook
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.members.events import EventType
from core.reference.members.webhooks import (
    AddWebhook,
    AttemptView,
    RedeliverEvent,
    RemoveWebhook,
    ResumeWebhook,
    WebhookView,
    list_attempts,
    list_webhooks,
    show_webhook,
)

PAGE, _TITLE = "/webhooks", _("Webhooks")
_WEBHOOK = PAGE + "/{webhook_id:int}"
_TYPES = {
    EventType.DEAL_MADE: _("A deal is made"),
    EventType.DEAL_FAILED: _("A deal is annulled or ends in default"),
    EventType.AUCTION_MOVED: _("An auction reaches another stage"),
    EventType.NOTICE_SENT: _("Traders get a notice"),
}


def _state(webhook: WebhookView) -> tuple[Text, str]:
    if webhook.paused_at:
        return _("Paused"), "bad"
    return (_("Retrying"), "warn") if webhook.failures else (_("Working"), "good")


_COLUMNS: list[Column[WebhookView]] = [
    Column(_("Address"), lambda one: one.url, link=lambda one: f"{PAGE}/{one.id}"),
    Column(_("Events"), lambda one: ", ".join(one.types)),
    Column(_("Status"), lambda one: _state(one)[0], badge=lambda one: _state(one)[1]),
]


@get(PAGE)
async def listed(request: PageRequest) -> Reply:
    page = RecordPage(
        _TITLE,
        (_("Membership"), "/membership"),
        (),
        note=_(
            "The exchange calls your program at each of your events, and signs the call by Standard Webhooks."
        ),
        buttons=offered(request, (AddWebhook, f"{PAGE}/new")),
        tables=[(_TITLE, _COLUMNS, await request.ask(list_webhooks))],
    )
    return await request.page(TEMPLATE, record=page)


@form_page(PAGE + "/new")
async def add(request: PageRequest) -> Reply:
    request.expect(AddWebhook)

    async def act(entries: Entries) -> Reply:
        added = await add_webhook(request, entries["url"], entries["types"], request.reader.language)
        return await request.page("brokerage/webhook_secret.html", added=added)

    fields = [
        Field("url", _("Address"), hint=_("It begins with https://.")),
        Checks("types", _("Events"), _TYPES, initial=list(EventType)),
    ]
    return await request.handle(Form(AddWebhook.caption, fields, back=PAGE), act)


@get(_WEBHOOK)
async def webhook(request: PageRequest, webhook_id: FromPath[int]) -> Reply:
    shown, here = await request.ask(show_webhook, webhook_id), f"{PAGE}/{webhook_id}"
    columns: list[Column[AttemptView]] = [
        Column(_("Date and time"), lambda one: one.at, style="tight"),
        Column(_("Number"), lambda one: str(one.seq), style="figure"),
        Column(_("Event"), lambda one: _TYPES[one.type]),
        Column(_("About"), lambda one: number_of(one.subject), style="tight"),
        Column(
            _("Outcome"),
            lambda one: one.error or _("Taken by your program"),
            badge=lambda one: "bad" if one.error else "good",
        ),
        Column(
            _("Action"),
            lambda _one: _("Send again"),
            link=lambda one: f"{here}/events/{one.seq}/resend",
            exported=False,
        ),
    ]
    log = Listing(
        "attempts",
        _("Attempts"),
        lambda context, browse: list_attempts(context, webhook_id, browse),
        columns,
        _("Nothing has been sent yet."),
        searchable=False,
    )
    forms = [(ResumeWebhook, f"{here}/resume")] * bool(shown.paused_at or shown.failures)
    page = RecordPage(
        number_of(Subject.WEBHOOK.of(webhook_id)),
        (_TITLE, PAGE),
        [Fact(_("Address"), shown.url), Fact(_("Events"), ", ".join(shown.types))],
        state=_state(shown),
        buttons=offered(request, *forms, (RemoveWebhook, f"{here}/remove")),
    )
    return await show_listing(request, log, TEMPLATE, record=page)


async def _confirm(request: PageRequest, command: ResumeWebhook | RedeliverEvent | RemoveWebhook) -> Reply:
    shown, is_removal = (
        await request.ask(show_webhook, command.webhook_id),
        isinstance(command, RemoveWebhook),
    )
    form = Form(command.caption, about=shown.url, dangerous=is_removal, back=f"{PAGE}/{shown.id}")
    return await request.offer(
        form, lambda _entries: command, RECORDED, lambda _none: PAGE if is_removal else form.back
    )


@form_page(_WEBHOOK + "/resume")
async def resume(request: PageRequest, webhook_id: FromPath[int]) -> Reply:
    return await _confirm(request, ResumeWebhook(webhook_id))


@form_page(_WEBHOOK + "/events/{seq:int}/resend")
async def resend(request: PageRequest, webhook_id: FromPath[int], seq: FromPath[int]) -> Reply:
    return await _confirm(request, RedeliverEvent(webhook_id, seq))


@form_page(_WEBHOOK + "/remove")
async def remove(request: PageRequest, webhook_id: FromPath[int]) -> Reply:
    return await _confirm(request, RemoveWebhook(webhook_id))


ROUTES = (listed, add, webhook, resume, resend, remove)

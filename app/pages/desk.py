"""What needs a user's attention: tasks, notices and refusals."""

from litestar import get, post
from litestar.params import FromPath

from app.pages.frame import frame_of
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply
from app.pages.setup.overview import setup_links
from app.pages.tasks import tasks_of
from app.service.paths import path_of
from app.service.setup import setup_steps
from auctions.direct.voice import EnterVoiceDeal
from auctions.procurement.queries.listing import Phase, list_own_auctions
from auctions.procurement.requests import DraftRequest
from clearing.credits import CreditAccount
from core.base.access import TRADING_USERS, Role
from core.base.subjects import number_of
from core.base.text import _
from core.reference.instruments.listing import ListInstrument
from core.reference.members.companies import RegisterClient, RegisterMember
from core.reference.members.importing import ImportClients
from core.reference.members.notices import NoticeView, ReadNotices, list_notices
from core.reference.members.users import CreateUser
from core.reference.refusal_register import RefusalView, list_refusals
from core.store.command import caption_of
from core.store.paging import PageQuery

_SHORTCUTS = (
    (DraftRequest, _("New request"), "/requests/new", "procurement"),
    (EnterVoiceDeal, _("Enter a voice deal"), "/voice-deals/new", "direct"),
    (ListInstrument, _("List a commodity"), "/console/instruments/new", "performance"),
    (RegisterMember, _("Register a member"), "/members/new", ""),
    (RegisterClient, _("Register a client"), "/clients/new", ""),
    (ImportClients, ImportClients.caption, "/clients/import", ""),
    (CreateUser, _("Create a user"), "/users/new", ""),
    (CreditAccount, _("Credit an account"), "/accounts", ""),
)
_NOTICE_COLUMNS: list[Column[NoticeView]] = [
    Column(_("Date and time"), lambda notice: notice.at, style="tight"),
    Column(
        _("About"),
        lambda notice: f"{number_of(notice.subject)} · {notice.title}",
        link=lambda notice: path_of(notice.subject),
    ),
    Column(_("Notice"), lambda notice: notice.text),
    Column(_("Status"), lambda notice: None if notice.read else _("New"), badge=lambda _notice: "live"),
]
_REFUSAL_COLUMNS: list[Column[RefusalView]] = [
    Column(_("Date and time"), lambda refusal: refusal.at, style="tight"),
    Column(_("User"), lambda refusal: refusal.user),
    Column(_("Action"), lambda refusal: caption_of(refusal.command)),
    Column(_("Reason"), lambda refusal: refusal.text),
    Column(_("Rule"), lambda refusal: refusal.rule, style="tight"),
]


@get("/desk")
async def desk(request: PageRequest) -> Reply:
    if request.actor.role is Role.REGULATOR:
        return request.go("/watch")
    frame = await request.ask(frame_of)
    procures = request.actor.role in TRADING_USERS and frame.has("procurement")
    steps = await request.ask(setup_steps) if request.actor.role is Role.OPERATOR else []
    auctions = await request.ask(list_own_auctions, Phase.RUNNING, PageQuery(limit=10)) if procures else None
    return await request.page(
        "desk.html",
        tasks=await request.ask(tasks_of),
        auctions=auctions,
        notices=(await request.ask(list_notices, PageQuery(limit=5))).items,
        shortcuts=[
            (title, path)
            for command, title, path, needs in _SHORTCUTS
            if request.may(command) and frame.has(needs)
        ],
        setup_links=setup_links,
        steps=steps if steps and not steps[-1].is_done else [],
    )


@get("/inbox")
async def inbox(request: PageRequest) -> Reply:
    listing = Listing("inbox", _("Inbox"), list_notices, _NOTICE_COLUMNS, _("There are no notices yet."))
    return await show_listing(request, listing, "inbox.html")


@post("/inbox/read/{up_to:int}")
async def read_notices(request: PageRequest, up_to: FromPath[int]) -> Reply:
    await request.send_command(ReadNotices(up_to))
    return request.go("/inbox")


@get("/refusals")
async def refusals(request: PageRequest) -> Reply:
    listing = Listing(
        "refusals",
        _("Refusals"),
        list_refusals,
        _REFUSAL_COLUMNS,
        _("Nothing has been refused."),
        intro=_("Each command that the exchange refused, with the reason. A refusal changes nothing."),
    )
    return await show_listing(request, listing)


ROUTES = (desk, inbox, read_notices, refusals)

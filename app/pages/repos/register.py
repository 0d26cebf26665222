"""The REPO register, which is public, and members' limits."""

from litestar import get

from app.pages.fields import Number, Radio
from app.pages.forms import Form
from app.pages.listing import Column
from app.pages.pickers import member_picker
from app.pages.record import TEMPLATE, RecordPage
from app.pages.request import PageRequest, Reply, form_page
from app.pages.securities.words import SECTION, security_picker
from auctions.repo.eligibility import RegisterForRepo, SetRepoLimit
from auctions.repo.queries import Eligible, LimitView, list_eligible, list_limits
from auctions.repo.states import SIDE_NAMES
from core.base.access import MEMBER_STAFF, STAFF
from core.base.text import _

_SECURITIES: list[Column[Eligible]] = [
    Column(_("Security"), lambda one: one.security, link=lambda one: f"/securities/{one.security}"),
    Column(_("Price of one security, with accrued interest"), lambda one: one.price, style="figure"),
    Column(_("Haircut, %"), lambda one: one.haircut_percent, style="figure"),
]
_LIMITS: list[Column[LimitView]] = [
    Column(_("Member"), lambda one: one.member),
    Column(_("Side"), lambda one: SIDE_NAMES[one.side]),
    Column(_("Money limit"), lambda one: one.limit, style="figure"),
    Column(_("In use"), lambda one: one.used, style="figure"),
    Column(_("Barred until"), lambda one: one.barred_until),
]


@get("/repo-register")
async def register(request: PageRequest) -> Reply:
    buttons = [
        (RegisterForRepo.caption, "/repo-register/change"),
        (SetRepoLimit.caption, "/repo-register/limit"),
    ]
    limits = await request.ask(list_limits) if request.actor.role in STAFF | MEMBER_STAFF else []
    record = RecordPage(
        _("REPO register"),
        SECTION,
        [],
        note=_(
            "Government securities are always taken. Others must be in the register, and each member "
            "needs a limit for them."
        ),
        buttons=buttons if request.may(SetRepoLimit) else [],
        tables=[
            (_("Securities"), _SECURITIES, await request.ask(list_eligible)),
            (_("Members' limits"), _LIMITS, limits),
        ],
    )
    return await request.page(TEMPLATE, record=record)


@form_page("/repo-register/change")
async def change_register(request: PageRequest) -> Reply:
    request.expect(RegisterForRepo)
    haircut = Number(
        "haircut_percent", _("Haircut, %"), optional=True, hint=_("Leave it empty to take the security out.")
    )
    form = Form(
        RegisterForRepo.caption,
        [await security_picker(request, needs="repo"), haircut],
        back="/repo-register",
    )
    return await request.offer(
        form, lambda entries: RegisterForRepo(**entries), _("The decision is recorded.")
    )


@form_page("/repo-register/limit")
async def set_limit(request: PageRequest) -> Reply:
    request.expect(SetRepoLimit)
    fields = [
        await member_picker(request),
        Radio("side", _("Side"), SIDE_NAMES),
        Number("amount", _("Money limit"), request.currency),
    ]
    form = Form(SetRepoLimit.caption, fields, back="/repo-register")
    return await request.offer(form, lambda entries: SetRepoLimit(**entries), _("The decision is recorded."))

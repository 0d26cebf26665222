"""Users and their authority."""

from collections.abc import Sequence

from litestar import get
from litestar.params import FromPath

from app.pages import names
from app.pages.fields import Choice, Day, Field, Radio
from app.pages.forms import RECORDED, Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import employer_picker, employers
from app.pages.profile import NEW_PASSWORD
from app.pages.record import offered
from app.pages.request import PageRequest, Reply, form_page
from core.base.access import STAFF, TRADING_USERS, Mode, Role
from core.base.refusal import Refusal
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.imports.users import ImportUsers
from core.reference.members.order_keys import list_order_keys
from core.reference.members.second_factor import ForgetSecondFactor
from core.reference.members.users import (
    CreateUser,
    ResetPassword,
    RevokeUser,
    SetAuthority,
    UserView,
    list_users,
    list_users_tokens,
    show_user,
)
from reporting.certificates import list_certificates


def _status(user: UserView) -> Text:
    if user.revoked:
        return _("Revoked")
    return names.MODES[user.mode] if user.active else _("Expired")


_COLUMNS: list[Column[UserView]] = [
    Column(_("Full name"), lambda user: user.name, link=lambda user: f"/users/{user.id}"),
    Column(_("Login"), lambda user: user.login),
    Column(_("Role"), lambda user: names.ROLES[user.role]),
    Column(_("Company"), lambda user: user.company),
    Column(_("Authority until"), lambda user: user.authority_until, style="tight"),
    Column(_("Access"), _status, badge=lambda user: "good" if user.active else "bad"),
]


def _authority_fields(user: UserView | None = None) -> list[Field]:
    until, hint = user and user.authority_until, _("The last day of access. A trader must have one.")
    return [
        Day("authority_until", _("Authority until"), initial=until, hint=hint, optional=True, half=True),
        Radio("mode", _("Access"), names.MODES, initial=user.mode if user else Mode.TRADE, half=True),
    ]


@get("/users")
async def users(request: PageRequest) -> Reply:
    buttons = offered(request, (CreateUser, "/users/new"), (ImportUsers, "/imports/users"))
    listing = Listing(
        "users", _("Users"), list_users, _COLUMNS, _("There are no users yet."), buttons=buttons
    )
    return await show_listing(request, listing)


@get("/users/{user_id:int}")
async def user(request: PageRequest, user_id: FromPath[int]) -> Reply:
    shown = await request.ask(show_user, user_id)
    may_change = request.may(SetAuthority) and not shown.revoked and shown.id != request.actor.user_id
    held = await request.ask(_held_by, user_id) if may_change else []
    return await request.page(
        "user.html", user=shown, access=_status(shown), may_change=may_change, held=held
    )


def _held_by(context: Context, user_id: int) -> list[tuple[Text, str, Sequence[object], Text]]:
    return [
        (_("API tokens"), "tokens", list_users_tokens(context, user_id), _("Revoke the token")),
        (_("Keys for orders"), "order-keys", list_order_keys(context, user_id), _("Revoke the key")),
        (_("Certificates"), "certificates", list_certificates(context, user_id), _("Revoke the certificate")),
    ]


@form_page("/users/new")
async def create_user(request: PageRequest) -> Reply:
    request.expect(CreateUser)
    parties = await employers(request)
    roles = {
        role: name
        for role, name in names.ROLES.items()
        if request.actor.is_staff or role in TRADING_USERS - STAFF
    }
    fields = [
        Field("name", _("Full name")),
        Choice("role", _("Role"), roles),
        employer_picker(parties),
        Field("login", _("Login")),
        NEW_PASSWORD,
        *_authority_fields(),
    ]

    async def act(entries: Entries) -> Reply:
        party = parties.get(entries["account"])
        if entries["role"] in (Role.TRADER, Role.MEMBER_ADMIN):
            if party is None or party.is_client:
                raise Refusal("required", _("Choose the member that this user works for."), field="account")
            entries |= {"member": party.member, "account": None}
        entries["password"] = await request.hash_password(entries["password"])
        created = await request.send_command(CreateUser(**entries))
        return request.go(f"/users/{created.id}", _("The user is created."))

    return await request.handle(Form(_("Create a user"), fields, back="/users", prefilled_by_link=True), act)


@form_page("/users/{user_id:int}/authority")
async def set_authority(request: PageRequest, user_id: FromPath[int]) -> Reply:
    shown = await request.ask(show_user, user_id)
    fields = _authority_fields(shown)
    form = Form(
        _("Change the authority"), fields, submit=_("Save"), about=shown.name, back=f"/users/{user_id}"
    )
    return await request.offer(
        form, lambda entries: SetAuthority(user_id, **entries), _("The authority is changed.")
    )


@form_page("/users/{user_id:int}/password")
async def reset_password(request: PageRequest, user_id: FromPath[int]) -> Reply:
    shown = await request.ask(show_user, user_id)
    form = Form(_("Set a new password"), [NEW_PASSWORD], about=shown.name, back=f"/users/{user_id}")

    async def act(entries: Entries) -> Reply:
        await request.send_command(ResetPassword(user_id, await request.hash_password(entries["password"])))
        return request.go(form.back, _("The password is set, and the user's open logins are ended."))

    return await request.handle(form, act)


@form_page("/users/{user_id:int}/authenticator")
async def forget_authenticator(request: PageRequest, user_id: FromPath[int]) -> Reply:
    form = Form(
        ForgetSecondFactor.caption,
        about=(await request.ask(show_user, user_id)).name,
        warning=_("Make sure who is asking. Whoever knows the password can then set up another."),
        dangerous=True,
        back=f"/users/{user_id}",
    )
    return await request.offer(form, lambda _entries: ForgetSecondFactor(user_id), RECORDED)


@form_page("/users/{user_id:int}/revoke")
async def revoke(request: PageRequest, user_id: FromPath[int]) -> Reply:
    form = Form(
        _("Revoke access"),
        about=(await request.ask(show_user, user_id)).name,
        warning=_("Logins, tokens and live pages end at once. This cannot be undone."),
        dangerous=True,
        back=f"/users/{user_id}",
    )
    return await request.offer(form, lambda _entries: RevokeUser(user_id), _("Access is revoked."))


ROUTES = (users, user, create_user, set_authority, reset_password, forget_authenticator, revoke)

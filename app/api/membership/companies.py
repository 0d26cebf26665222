"""Members, clients and users."""

from datetime import date

from litestar import get, post
from litestar.params import FromPath, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, Limit, Search
from core.base.access import Mode, Role
from core.reference.members.companies import (
    Details,
    MemberView,
    RegisterClient,
    Registered,
    RegisterMember,
    list_members,
)
from core.reference.members.second_factor import ForgetSecondFactor
from core.reference.members.tables import MemberKind
from core.reference.members.users import (
    CreateUser,
    ResetPassword,
    RevokeUser,
    SetAuthority,
    UserView,
    list_users,
    show_user,
)
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Members and users"


class NewMember(Body):
    code: str
    kind: MemberKind
    details: Details
    markets: list[str] | None = None
    """By default all."""


class NewUser(Body):
    login: str
    name: str
    role: Role
    password: str
    member: str | None = None
    account: str | None = None
    authority_until: date | None = None
    mode: Mode = Mode.TRADE


class Authority(Body):
    authority_until: date | None
    mode: Mode


class NewPassword(Body):
    password: str


@get("/members", summary="Members")
async def members(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[MemberView]:
    return await request.ask(list_members, PageQuery(search, before, limit))


@post("/members", summary="Register a member")
async def register_member(request: ApiRequest, data: JSONBody[NewMember]) -> Registered:
    return await request.send_command(RegisterMember(data.code, data.kind, data.details, data.markets))


@post("/members/{code:str}/clients", summary="Register a member's client and open its account")
async def register_client(request: ApiRequest, code: FromPath[str], data: JSONBody[Details]) -> Registered:
    return await request.send_command(RegisterClient(code, data))


@get("/users", summary="The users that the caller administers")
async def users(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[UserView]:
    return await request.ask(list_users, PageQuery(search, before, limit))


@get("/users/{user_id:int}", summary="A user")
async def one_user(request: ApiRequest, user_id: FromPath[int]) -> UserView:
    return await request.ask(show_user, user_id)


@post("/users", summary="Create a user")
async def create_user(request: ApiRequest, data: JSONBody[NewUser]) -> Created:
    fields = asdict(data)
    fields["password"] = await request.hash_password(data.password)
    return await request.send_command(CreateUser(**fields))


@post("/users/{user_id:int}/authority", summary="Set a user's mode and last day", status_code=204)
async def set_authority(request: ApiRequest, user_id: FromPath[int], data: JSONBody[Authority]) -> None:
    await request.send_command(SetAuthority(user_id, data.authority_until, data.mode))


@post("/users/{user_id:int}/password", summary="Set a new password for a user", status_code=204)
async def reset_password(request: ApiRequest, user_id: FromPath[int], data: JSONBody[NewPassword]) -> None:
    await request.send_command(ResetPassword(user_id, await request.hash_password(data.password)))


@post("/users/{user_id:int}/forget-authenticator", summary="Forget a user's authenticator", status_code=204)
async def forget_authenticator(request: ApiRequest, user_id: FromPath[int]) -> None:
    await request.send_command(ForgetSecondFactor(user_id))


@post("/users/{user_id:int}/revoke", summary="End a user's access for good", status_code=204)
async def revoke_user(request: ApiRequest, user_id: FromPath[int]) -> None:
    await request.send_command(RevokeUser(user_id))


ROUTES = (
    members,
    register_member,
    register_client,
    users,
    one_user,
    create_user,
    set_authority,
    reset_password,
    forget_authenticator,
    revoke_user,
)

"""The caller's own profile, tokens, tasks, notices and refusals."""

from litestar import delete, get, post, put
from litestar.params import FromPath, JSONBody

from app.api.request import ApiRequest, Before, Body, Limit, Search
from auctions.procurement.queries.duties import TaskView, list_tasks
from core.base.i18n import Language
from core.reference.members.credentials import ChangePassword, RevokeToken, TokenView, list_tokens
from core.reference.members.mailboxes import MailboxView, SetMailbox, show_mailbox
from core.reference.members.notices import NoticeView, ReadNotices, list_notices
from core.reference.members.users import UserView, show_self
from core.reference.refusal_register import RefusalView, list_refusals
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Me"


class PasswordChange(Body):
    old_password: str
    password: str


class NewMailbox(Body):
    address: str
    language: Language = "en"


class Seen(Body):
    up_to: int


@get("/me", summary="Who the token belongs to")
async def me(request: ApiRequest) -> UserView:
    return await request.ask(show_self)


@post("/me/password", summary="Change the password", status_code=204)
async def change_password(request: ApiRequest, data: JSONBody[PasswordChange]) -> None:
    await request.confirm_password(data.old_password, "old_password")
    await request.send_command(ChangePassword(await request.hash_password(data.password)))


@get("/me/tokens", summary="The tokens that are not revoked")
async def tokens(request: ApiRequest) -> list[TokenView]:
    return await request.ask(list_tokens)


@delete("/me/tokens/{token_id:int}", summary="Revoke a token")
async def revoke_token(request: ApiRequest, token_id: FromPath[int]) -> None:
    await request.send_command(RevokeToken(token_id))


@get("/me/mailbox", summary="Where notices are sent by e-mail")
async def mailbox(request: ApiRequest) -> MailboxView:
    return await request.ask(show_mailbox)


@put("/me/mailbox", summary="Have notices sent by e-mail; an empty address stops them", status_code=204)
async def set_mailbox(request: ApiRequest, data: JSONBody[NewMailbox]) -> None:
    await request.send_command(SetMailbox(data.address, data.language))


@get("/me/tasks", summary="What waits for the caller, with deadlines")
async def tasks(request: ApiRequest) -> list[TaskView]:
    return await request.ask(list_tasks)


@get("/me/notices", summary="The inbox")
async def notices(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[NoticeView]:
    return await request.ask(list_notices, PageQuery(search, before, limit))


@post("/me/notices/read", summary="Mark notices as read, up to an id", status_code=204)
async def read_notices(request: ApiRequest, data: JSONBody[Seen]) -> None:
    await request.send_command(ReadNotices(data.up_to))


@get("/refusals", summary="The register of refusals")
async def refusals(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[RefusalView]:
    return await request.ask(list_refusals, PageQuery(search, before, limit))


ROUTES = (
    me,
    change_password,
    tokens,
    revoke_token,
    mailbox,
    set_mailbox,
    tasks,
    notices,
    read_notices,
    refusals,
)

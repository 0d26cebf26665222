"""A member's FIX sessions."""

from litestar import delete, get
from litestar.params import FromPath

from app.api.request import ApiRequest, Before, Limit, Search
from auctions.fix.queries import FixSessionView, list_fix_sessions
from auctions.fix.sessions import CloseFixSession
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Orders"


@get("/fix-sessions", summary="The member's FIX sessions; for the operator, all")
async def fix_sessions(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[FixSessionView]:
    return await request.ask(list_fix_sessions, PageQuery(search, before, limit))


@delete("/fix-sessions/{fix_session_id:int}", summary="End a FIX session's connection and drop copy")
async def close_fix_session(request: ApiRequest, fix_session_id: FromPath[int]) -> None:
    await request.send_command(CloseFixSession(fix_session_id))


ROUTES = (fix_sessions, close_fix_session)

"""REPOs, their books, the register and limits. Negotiations and auctions have their own routes."""

from datetime import date
from decimal import Decimal

from litestar import delete, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, Limit, Search
from auctions.repo import changes, queries
from auctions.repo.eligibility import RegisterForRepo, SetRepoLimit
from auctions.repo.orders import CancelRepoOrder, PlaceRepoOrder, RepoOrderPlaced
from auctions.repo.queries import EntryView, LevelView, LimitView, OrderView, RepoView
from auctions.repo.states import RepoSide
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "REPO"
REPO = "/repos/{repo_id:int}"


class NewRepoOrder(Body):
    account: str
    security: str
    term: str
    side: RepoSide
    rate_percent: Decimal
    quantity: Decimal


class RepoChange(Body):
    rate_percent: Decimal
    day: date


class ChangeAcceptance(Body):
    proposal_id: int


class RegisterLine(Body):
    security: str
    haircut_percent: Decimal | None


class NewLimit(Body):
    member: str
    side: RepoSide
    amount: Decimal


@get("/repos", summary="The caller's REPOs, with what is due when; for staff, all")
async def repos(
    request: ApiRequest,
    running: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[RepoView]:
    return await request.ask(queries.list_repos, PageQuery(search, before, limit), running)


@get(REPO, summary="A REPO, and the moves open to the caller")
async def repo(request: ApiRequest, repo_id: FromPath[int]) -> RepoView:
    return await request.ask(queries.show_repo, repo_id)


@get(REPO + "/history", summary="What has happened to a REPO")
async def history(request: ApiRequest, repo_id: FromPath[int]) -> list[EntryView]:
    return await request.ask(queries.repo_history, repo_id)


@post(REPO + "/propose", summary="Propose another second leg", status_code=204)
async def propose(request: ApiRequest, repo_id: FromPath[int], data: JSONBody[RepoChange]) -> None:
    await request.send_command(changes.ProposeRepoChange(repo_id, **asdict(data)))


@post(REPO + "/accept", summary="Accept the other side's proposal", status_code=204)
async def accept(request: ApiRequest, repo_id: FromPath[int], data: JSONBody[ChangeAcceptance]) -> None:
    await request.send_command(changes.AcceptRepoChange(repo_id, data.proposal_id))


@post(REPO + "/decline", summary="Decline or withdraw the proposal", status_code=204)
async def decline(request: ApiRequest, repo_id: FromPath[int]) -> None:
    await request.send_command(changes.DeclineRepoChange(repo_id))


@post(REPO + "/repay-early", summary="Give notice of repaying on the next working day", status_code=204)
async def repay_early(request: ApiRequest, repo_id: FromPath[int]) -> None:
    await request.send_command(changes.RepayRepoEarly(repo_id))


@post(REPO + "/repay", summary="Repay late, with the penalty", status_code=204)
async def repay(request: ApiRequest, repo_id: FromPath[int]) -> None:
    await request.send_command(changes.RepayRepo(repo_id))


@post(REPO + "/pay-debt", summary="Pay what is owed after a default", status_code=204)
async def pay_debt(request: ApiRequest, repo_id: FromPath[int]) -> None:
    await request.send_command(changes.PayRepoDebt(repo_id))


@get("/repo-depth", summary="All REPO books, without names")
async def depth(request: ApiRequest) -> list[LevelView]:
    return await request.ask(queries.repo_depth)


@get("/repo-orders", summary="The caller's REPO orders; for staff and the regulator, all")
async def orders(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[OrderView]:
    return await request.ask(queries.list_repo_orders, PageQuery(search, before, limit))


@post("/repo-orders", summary="Offer to lend or borrow against a government security")
async def place(request: ApiRequest, data: JSONBody[NewRepoOrder]) -> RepoOrderPlaced:
    return await request.send_command(PlaceRepoOrder(**asdict(data)))


@delete("/repo-orders/{order_id:int}", summary="Cancel a REPO order")
async def cancel(request: ApiRequest, order_id: FromPath[int]) -> None:
    await request.send_command(CancelRepoOrder(order_id))


@post("/repo-register", summary="Set a security's haircut; null takes it out", status_code=204)
async def register(request: ApiRequest, data: JSONBody[RegisterLine]) -> None:
    await request.send_command(RegisterForRepo(**asdict(data)))


@get("/repo-limits", summary="Limits on REPOs in non-government securities")
async def limits(request: ApiRequest) -> list[LimitView]:
    return await request.ask(queries.list_limits)


@post("/repo-limits", summary="Set a member's limit for one side", status_code=204)
async def set_limit(request: ApiRequest, data: JSONBody[NewLimit]) -> None:
    await request.send_command(SetRepoLimit(**asdict(data)))


ROUTES = (
    repos,
    repo,
    history,
    propose,
    accept,
    decline,
    repay_early,
    repay,
    pay_debt,
    depth,
    orders,
    place,
    cancel,
    register,
    limits,
    set_limit,
)

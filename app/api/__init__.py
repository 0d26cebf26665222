"""The JSON API. A route turns a request into one command or query and holds no rule of its own."""

from litestar import Router

from app.api import accounts, auctions, bidding, deals, members, participation, personal, public, reference
from app.api.call import api_router


def router() -> Router:
    private = (personal, members, reference, accounts, auctions, participation, bidding, deals)
    sections = [api_router(module.TAG, module.ROUTES) for module in private]
    return Router("/", route_handlers=[*sections, api_router(public.TAG, public.ROUTES, login=False)])

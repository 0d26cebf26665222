"""The JSON API. A route turns a request into one command or query and holds no rule of its own."""

from litestar import Router

from app.api import (
    accounts,
    auctions,
    bidding,
    deals,
    direct,
    markets,
    members,
    orders,
    participation,
    personal,
    public,
    public_markets,
    reference,
)
from app.api.call import api_router


def router() -> Router:
    private = (
        orders,
        markets,
        direct,
        deals,
        auctions,
        participation,
        bidding,
        personal,
        members,
        accounts,
        reference,
    )
    sections = [api_router(module.TAG, module.ROUTES) for module in private]
    sections += [api_router(module.TAG, module.ROUTES, login=False) for module in (public, public_markets)]
    return Router("/", route_handlers=sections)

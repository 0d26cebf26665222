"""The pages. Like an API route, a page calls commands and queries and holds no rule of its own."""

from litestar import Router

from app.pages import accounts, deals, desk, login, members, profile, public, reference, users
from app.pages.auctions import announcement, decisions, participation, requests, room
from app.pages.trading import (
    basket,
    console,
    interventions,
    market,
    negotiations,
    orders,
    specifications,
    terminal,
    voice,
)
from app.pages.visit import page_router


def router() -> Router:
    public_pages = (public, login, announcement, market, reference)
    private_pages = (
        *(desk, profile, members, users, accounts, deals),
        *(requests, decisions, participation, room),
        *(terminal, orders, basket, negotiations, voice, console, specifications, interventions),
    )
    return Router(
        "/",
        route_handlers=[
            page_router([route for module in public_pages for route in module.ROUTES], login=False),
            page_router([route for module in private_pages for route in module.ROUTES]),
        ],
    )

"""The pages. Like an API route, a page calls commands and queries and holds no rule of its own."""

from litestar import Router

from app.pages import (
    accounts,
    bank,
    brokerage,
    cases,
    custody,
    deals,
    derivatives,
    desk,
    documents,
    fees,
    ledger,
    login,
    manual,
    members,
    membership,
    national,
    performance,
    placements,
    profile,
    public,
    publicity,
    reference,
    regulator,
    repos,
    securities,
    setup,
    supervision,
    tenders,
    users,
)
from app.pages.auctions import announcement, decisions, participation, requests, room
from app.pages.request import page_router
from app.pages.trading import (
    basket,
    console,
    fix_sessions,
    interventions,
    market,
    negotiations,
    orders,
    specifications,
    state_purchases,
    terminal,
    voice,
)

_PUBLIC = (public, publicity, login, announcement, market, reference, manual)
_PARTLY_PUBLIC = (
    regulator,
    state_purchases,
    fees,
    securities,
    placements,
    repos,
    membership,
    cases,
    derivatives,
    tenders,
    brokerage,
    national,
)
_PRIVATE = (
    *(desk, setup, profile, members, users, accounts, deals),
    *(requests, decisions, participation, room),
    *(terminal, orders, basket, negotiations, voice, console, specifications, interventions, fix_sessions),
    *(bank, performance, custody, fees, ledger, documents, regulator, state_purchases),
    *(
        securities,
        placements,
        repos,
        membership,
        cases,
        supervision,
        derivatives,
        tenders,
        brokerage,
        national,
    ),
)


def routers() -> list[Router]:
    return [
        page_router(
            [
                *(route for module in _PUBLIC for route in module.ROUTES),
                *(route for module in _PARTLY_PUBLIC for route in module.PUBLIC_ROUTES),
            ],
            login=False,
        ),
        page_router([route for module in _PRIVATE for route in module.ROUTES]),
    ]

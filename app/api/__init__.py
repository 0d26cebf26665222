"""The JSON API. A route turns a request into one command or query and holds no rule of its own."""

from litestar import Router

from app.api import (
    accounts,
    auctions,
    bank,
    bidding,
    clearing_day,
    contracts,
    deals,
    direct,
    documents,
    fees,
    markets,
    members,
    orders,
    participation,
    performance,
    personal,
    placements,
    public,
    public_fees,
    public_markets,
    public_results,
    public_securities,
    receipts,
    reference,
    regulator,
    repos,
    securities,
    securities_settlement,
    settlement,
    settlement_link,
    withdrawals,
)
from app.api.call import api_router

_PRIVATE = (
    *(orders, markets, direct, deals, auctions, participation, bidding),
    *(performance, accounts, bank, withdrawals, receipts, settlement, fees, clearing_day),
    *(securities, placements, repos, securities_settlement),
    *(documents, contracts, regulator, personal, members, reference),
)
_WITHOUT_LOGIN = (public, public_markets, public_results, public_fees, public_securities, settlement_link)


def routers() -> list[Router]:
    return [
        *(api_router(module.TAG, module.ROUTES) for module in _PRIVATE),
        *(api_router(module.TAG, module.ROUTES, login=False) for module in _WITHOUT_LOGIN),
    ]

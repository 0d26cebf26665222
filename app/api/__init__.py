"""The JSON API. A route turns a request into one command or query and holds no rule of its own."""

from litestar import Router

from app.api import (
    accounts,
    auctions,
    bank,
    bidding,
    cases,
    clearing_day,
    clients,
    contracts,
    deals,
    derivatives,
    direct,
    documents,
    fees,
    keys,
    markets,
    members,
    membership,
    option_register,
    orders,
    participation,
    performance,
    personal,
    placements,
    public,
    public_fees,
    public_markets,
    public_members,
    public_results,
    public_securities,
    receipts,
    reference,
    regulator,
    repos,
    sanctions,
    securities,
    securities_settlement,
    settlement,
    settlement_link,
    supervision,
    withdrawals,
)
from app.api.call import api_router

_PRIVATE = (
    *(orders, markets, direct, deals, auctions, participation, bidding),
    *(performance, accounts, bank, withdrawals, receipts, settlement, fees, clearing_day),
    *(securities, placements, repos, securities_settlement, derivatives, option_register),
    *(membership, clients, keys, cases, sanctions, supervision),
    *(documents, contracts, regulator, personal, members, reference),
)
_WITHOUT_LOGIN = (
    public,
    public_markets,
    public_results,
    public_fees,
    public_securities,
    public_members,
    settlement_link,
)


def routers() -> list[Router]:
    return [
        *(api_router(module.TAG, module.ROUTES) for module in _PRIVATE),
        *(api_router(module.TAG, module.ROUTES, login=False) for module in _WITHOUT_LOGIN),
    ]

"""The JSON API. A route turns a request into one command or query and holds no rule of its own."""

from litestar import Router

from app.api import (
    cases,
    deals,
    derivatives,
    fees,
    performance,
    personal,
    placements,
    reference,
    regulator,
    repos,
    setup,
)
from app.api.auctions import announcing, bidding, participation
from app.api.bank import money_in, withdrawals
from app.api.brokerage import back_office, finding, taking_part, terminal, webhooks
from app.api.custody import receipts, settlement, settlement_link
from app.api.documents import contracts, national, signed
from app.api.ledger import accounts, day
from app.api.membership import admission, client_import, companies, order_keys
from app.api.publicity import fees as public_fees
from app.api.publicity import general, results, search
from app.api.publicity import markets as public_markets
from app.api.publicity import members as public_members
from app.api.publicity import securities as public_securities
from app.api.publicity import tenders as public_tenders
from app.api.request import api_router
from app.api.securities import admission_and_holdings, net_settlement, option_register
from app.api.supervision import oversight, sanctions
from app.api.tenders import awards, plans, purchases
from app.api.trading import direct, fix_sessions, markets, orders

_PRIVATE = (
    *(orders, fix_sessions, markets, direct, deals, announcing, participation, bidding),
    *(performance, accounts, money_in, withdrawals, receipts, settlement, fees, day),
    *(admission_and_holdings, placements, repos, net_settlement, derivatives, option_register),
    *(admission, client_import, order_keys, cases, sanctions, oversight),
    *(plans, purchases, awards),
    *(finding, taking_part, terminal, back_office, webhooks),
    *(signed, contracts, national, regulator, personal, companies, reference, setup),
)
_WITHOUT_LOGIN = (
    general,
    search,
    public_markets,
    results,
    public_fees,
    public_securities,
    public_members,
    public_tenders,
    settlement_link,
)


def routers() -> list[Router]:
    return [
        *(api_router(module.TAG, module.ROUTES) for module in _PRIVATE),
        *(api_router(module.TAG, module.ROUTES, login=False) for module in _WITHOUT_LOGIN),
    ]

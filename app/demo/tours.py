"""The jobs that the sandbox's front page offers, each as a few stops."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Self
from urllib.parse import urlencode

from msgspec.structs import asdict
from sqlmodel import col, select

from app.demo import cast, lots
from app.demo.broker_tour import BROKER
from app.demo.securities import BOND
from app.demo.stops import Place, Stop, Tour, at
from app.demo.tender_tour import TENDER
from auctions.placement.loaded import placement_rules
from auctions.placement.states import PLACED
from auctions.placement.states import State as PlacementState
from auctions.placement.tables import Placement, PlacementBid
from auctions.placement.terms import earliest_day
from auctions.procurement.procedure import Procedure
from auctions.procurement.requests import lawful_dates
from auctions.procurement.states import State as AuctionState
from auctions.procurement.tables import Auction
from clearing.performance.tables import Performance
from clearing.performance.tables import State as PerformanceState
from core.base.text import _
from core.reference.context import Context
from core.reference.members.tables import Account
from core.reference.securities.queries import show_security
from core.reference.securities.tables import Security
from core.reference.sessions.queries import list_markets, show_market
from reporting.contracts.tables import Contract, ContractSignature
from reporting.regulator.tables import Report, ReportState

_WHEAT = "WHEAT3"


def _typed_request(context: Context) -> Place:
    terms = asdict(lots.EXAMPLE.terms(lawful_dates(context).earliest))
    terms |= asdict(terms.pop("settlement"))
    return Place(f"/requests/new?{urlencode({name: value for name, value in terms.items() if value})}")


def _open_purchase(context: Context) -> Place | None:
    """The buyer's oldest that takes applications."""
    taking = (
        select(Auction)
        .where(Auction.state == AuctionState.ANNOUNCED, col(Auction.purchase_id).is_(None))
        .order_by(col(Auction.id))
    )
    found = [Procedure(context, one) for one in context.session.exec(taking)]
    own = [one for one in found if one.initiator.account.code == cast.BUYER.account]
    return Place(f"/auctions/{own[0].auction.id}") if own else None


def _open_book(context: Context) -> Place:
    hours = show_market(context).hours
    return Place(f"/terminal/{_WHEAT}", hours.opens_at if hours else None)


def _after_the_session(context: Context) -> Place:
    market = show_market(context)
    return Place("/performance", market.hours.closes_at if market.hours and market.session_id else None)


def _after_trading(context: Context) -> Place:
    ends = [one.hours.closes_at for one in list_markets(context) if one.hours]
    return Place(
        "/clearing", max((end for end in ends if end < context.calendar.end_of(context.today)), default=None)
    )


def _typed_placement(context: Context) -> Place:
    market = show_security(context, BOND).market
    day = earliest_day(context, context.reference.in_force(market, context.today).rules)
    day = day if context.calendar.is_working(day) else context.calendar.add_working_days(day, 1)
    terms = {"account": cast.TREASURY, "volume": 1000, "lowest_price": 95, "highest_price": 105}
    days = {"day": day, "settles_on": context.calendar.add_working_days(day, 1)}
    return Place(f"/securities/{BOND}/placement?{urlencode(terms | days)}")


def _newest_placement(context: Context, *states: PlacementState) -> Placement | None:
    of_bond = (
        select(Placement).join(Security).where(Security.code == BOND, col(Placement.second_day).is_(None))
    )
    newest = context.session.exec(of_bond.order_by(col(Placement.id).desc())).first()
    return newest if newest and newest.state in states else None


def _bidding(context: Context) -> Place | None:
    one = _newest_placement(context, PlacementState.ANNOUNCED, PlacementState.BIDDING)
    return Place(f"/placements/{one.id}/bid", one.opens_at) if one else None


def _deciding(context: Context) -> Place | None:
    one = _newest_placement(context, PlacementState.BIDDING, PlacementState.FUNDING, PlacementState.DECIDING)
    if not (
        one
        and context.session.exec(select(PlacementBid.id).where(PlacementBid.placement_id == one.id)).first()
    ):
        return None
    funding = placement_rules(context.reference.versions[one.rulebook_id].rules).funds_minutes
    return Place(f"/placements/{one.id}/decision", one.closes_at + timedelta(minutes=funding or 0))


def _settled(context: Context) -> Place | None:
    one = _newest_placement(context, *PLACED)
    return Place(f"/placements/{one.id}", one.settles_at) if one else None


def _waiting_report(context: Context) -> Place:
    waiting = context.session.exec(
        select(Report.id).where(Report.state == ReportState.PREPARED).order_by(col(Report.id))
    ).first()
    return Place(f"/filings/{waiting}" if waiting else "/filings/new")


def _contract_to_sign(context: Context) -> Place | None:
    own = select(Account.id).where(Account.code == cast.BUYER.account).scalar_subquery()
    signed = select(Contract.deal_id).join(ContractSignature)
    unsigned = select(Performance.id).where(
        Performance.buyer_account_id == own, col(Performance.id).not_in(signed)
    )
    found = context.session.exec(
        unsigned.where(Performance.state == PerformanceState.OPEN).order_by(col(Performance.id))
    )
    return next((Place(f"/signatures/contract/{deal_id}") for deal_id in found), None)


def _signed_contract(context: Context) -> Place | None:
    national = select(Contract.deal_id).join(ContractSignature).where(col(ContractSignature.national_id) > 0)
    deal_id = context.session.exec(national.order_by(col(ContractSignature.id).desc())).first()
    return Place(f"/contracts/{deal_id}") if deal_id else None


TOURS = {
    "tender": TENDER,
    "purchase": Tour(
        _("Start a purchase"),
        _("From a request to its signed report."),
        [Stop(cast.AS_BUYER, _typed_request)],
    ),
    "bid": Tour(
        _("Qualify and bid"),
        _("Apply as a supplier, and beat three rivals."),
        [Stop(cast.AS_SUPPLIER, _open_purchase)],
    ),
    "broker": BROKER,
    "trade": Tour(
        _("Trade in the terminal"),
        _("Buy wheat, and pay for it."),
        [
            Stop(
                cast.AS_BUYERS_BROKER, _open_book, _("Click the lowest red price in the order book, and buy.")
            ),
            Stop(
                cast.AS_BUYERS_BROKER,
                at("/deals"),
                _(
                    "The deal is at the top. Payment opens when the session closes: "
                    "the next step skips there."
                ),
            ),
            Stop(cast.AS_BUYERS_BROKER, _after_the_session, _("Open the newest deal, and pay for it.")),
        ],
    ),
    "clear": Tour(
        _("Clear a day"),
        _("Post the bank's statement, and close the day."),
        [
            Stop(
                cast.AS_CLEARING_OFFICER,
                at("/bank/statements/new"),
                _("Download the sample statement below, upload it, and post it."),
            ),
            Stop(
                cast.AS_CLEARING_OFFICER,
                at("/desk"),
                _("Decide on what waits, such as the withdrawal. The next step skips to the end of trading."),
            ),
            Stop(cast.AS_CLEARING_OFFICER, _after_trading, _("Close the day. That publishes its results.")),
        ],
    ),
    "bond": Tour(
        _("Place a bond"),
        _("Announce it, bid, and decide as the issuer. This skips a few days."),
        [
            Stop(
                cast.AS_OPERATOR,
                _typed_placement,
                _("The issuer's terms are typed in. Announce the placement."),
            ),
            Stop(cast.AS_SUPPLIERS_BROKER, _bidding, _("Bidding is open. Bid, say, 99 % for 500 bonds.")),
            Stop(cast.AS_ISSUER, _deciding, _("Bidding is over. Choose the cut-off, and allot the bids.")),
            Stop(cast.AS_SUPPLIERS_BROKER, _settled, _("The bonds have been delivered against payment.")),
        ],
    ),
    "filing": Tour(
        _("File the quarter"),
        _("Sign the regulator's report, and hand it in."),
        [
            Stop(
                cast.AS_OPERATOR,
                _waiting_report,
                _("Approve the report. Once it is signed, mark it as filed."),
            ),
            Stop(cast.AS_REGULATOR, at("/filings"), _("The regulator sees the reports that are filed.")),
        ],
    ),
    "sign": Tour(
        _("Sign with a national key"),
        _("Sign a contract with a test key, and take away the proof."),
        [
            Stop(
                cast.AS_BUYER,
                _contract_to_sign,
                _("Read the contract, and sign it with the sandbox's test key."),
            ),
            Stop(
                cast.AS_BUYER,
                _signed_contract,
                _("Download the contract with its signatures and their evidence."),
            ),
            Stop(None, at("/verify"), _("Upload the .cms file from that archive to check it.")),
        ],
    ),
    "results": Tour(
        _("Read the results"),
        _("The last day's prices, signed. It takes no login."),
        [
            Stop(None, at("/results"), _("Read the day's figures, and download the signed PDF.")),
            Stop(None, at("/verify"), _("Upload that file to check its signature.")),
        ],
    ),
}


@dataclass(frozen=True)
class Progress:
    """A browser keeps it as `name.number`, counting from 1."""

    name: str
    number: int

    @classmethod
    def read(cls, text: str) -> Self | None:
        known = (cls(name, n) for name, tour in TOURS.items() for n in range(1, len(tour.stops) + 1))
        return next((one for one in known if str(one) == text), None)

    def __str__(self) -> str:
        return f"{self.name}.{self.number}"

    @property
    def tour(self) -> Tour:
        return TOURS[self.name]

    @property
    def stop(self) -> Stop:
        return self.tour.stops[self.number - 1]

    @property
    def following(self) -> Self | None:
        return self.read(f"{self.name}.{self.number + 1}")

"""The sandbox's tour of a supplier's broker: from a search to the console and the back office."""

from contextlib import suppress
from decimal import Decimal

from sqlmodel import col, select

from app.demo import cast, lots
from app.demo.stage import Stage
from app.demo.stops import Place, Stop, Tour, at
from auctions.brokerage.applying import ApplyToLots
from auctions.procurement.bids import AcceptBid, PlaceBid
from auctions.procurement.decisions import AnnounceAuction
from auctions.procurement.procedure import Procedure
from auctions.procurement.requests import DraftRequest, FileRequest, lawful_dates
from auctions.procurement.states import RUNNING
from auctions.procurement.tables import Auction, TermsRevision
from clearing.brokers.commissions import SetCommission
from core.base.access import SYSTEM
from core.base.money import MONEY
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Context
from core.reference.founding import OPERATOR_LOGIN

_BUYER, _RIVALS = cast.RAILWAY, cast.OTHERS[:2]
_OPEN_TO_ALL = {"qualification": "", "qualification_papers": "", "extension": True}
_LOTS = [
    lots.Lot(name, "Galvanised, with a certificate.", tonnes, "t", price, _OPEN_TO_ALL)
    for name, tonnes, price in (
        ("Steel pipes, 57 mm", 20, 9_000_000),
        ("Steel pipe, 108 mm", 35, 15_400_000),
        ("Steel piping for a depot", 12, 5_520_000),
    )
]


def _running(context: Context) -> list[Procedure]:
    query = select(Auction).join(TermsRevision, col(TermsRevision.id) == Auction.terms_id)
    query = query.where(
        col(TermsRevision.lot).in_([one.name for one in _LOTS]), col(Auction.state).in_(RUNNING)
    )
    return [Procedure(context, one) for one in context.session.exec(query.order_by(col(Auction.id)))]


def _ids_and_prices(context: Context) -> list[tuple[int, Decimal, Decimal | None]]:
    """With each start price and best price."""
    return [
        (
            one.auction.id,
            MONEY.decimal(one.terms.start_minor),
            MONEY.decimal(best.price_minor) if best else None,
        )
        for one in _running(context)
        for best in [one.best_bid()]
    ]


def _announce(stage: Stage) -> None:
    if stage.exchange.read(SYSTEM, _ids_and_prices):
        return
    day, auctions = stage.ask(_BUYER.client, lawful_dates).earliest, []
    for lot in _LOTS:
        draft = stage.do(_BUYER.client, DraftRequest(lot.terms(day))).id
        auctions.append(
            stage.do(OPERATOR_LOGIN, AnnounceAuction(stage.do(_BUYER.trader, FileRequest(draft)).id)).id
        )
    for firm in _RIVALS:
        stage.do(firm.trader, ApplyToLots(auctions, firm.account, places_deposit=True))
    stage.do(cast.SUPPLIER.admin, SetCommission([cast.SUPPLIER.account], Decimal("0.25")))


def _rivals_bid(stage: Stage) -> None:
    for auction_id, start, _best in stage.exchange.read(SYSTEM, _ids_and_prices):
        for firm, percent in zip(_RIVALS, (99, 98), strict=True):
            with suppress(Refusal):
                stage.do(firm.trader, PlaceBid(auction_id, start * percent / 100))


def _accept(stage: Stage) -> None:
    for auction_id, start, best in stage.exchange.read(SYSTEM, _ids_and_prices):
        with suppress(Refusal):
            stage.do(_BUYER.trader, AcceptBid(auction_id, best or start))


def _bidding(context: Context) -> Place | None:
    entered = [
        one
        for one in _running(context)
        if any(one.party(a).account.code == cast.SUPPLIER.account for a in one.live_applications())
    ]
    return Place("/bidding", entered[0].timetable.opens_at) if entered else None


def _journal(context: Context) -> Place:
    return Place(
        "/deal-journal", max((one.timetable.review_ends_at for one in _running(context)), default=None)
    )


BROKER = Tour(
    _("Bid for many lots at once"),
    _("Find the lots, apply in one step, and bid from the console. This skips a few days."),
    [
        Stop(
            cast.AS_SUPPLIERS_BROKER,
            at("/auctions?search=steel+pipe&show=open"),
            _("A railway has announced three lots. The search finds them in any form of the words."),
            before=_announce,
        ),
        Stop(
            cast.AS_SUPPLIERS_BROKER,
            at("/bidding/apply?search=steel+pipe"),
            _("Tick the lots, see what their deposits come to, and apply."),
        ),
        Stop(
            cast.AS_SUPPLIERS_BROKER,
            _bidding,
            _("Bidding is open in all of them. Type a lower price in a row, and press Enter."),
            after=_rivals_bid,
        ),
        Stop(
            cast.AS_SUPPLIERS_BROKER,
            _journal,
            _("The buyer has accepted the winners. Your deals are ready for the accounts department."),
            after=_accept,
        ),
    ],
)

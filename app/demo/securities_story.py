"""The past of the sandbox's securities, with something left waiting in each regime."""

from collections.abc import Iterable
from datetime import date, time
from decimal import Decimal
from typing import Any

from app.demo.cast import (
    BUYER,
    CLEARING_OFFICER,
    DEBTOR,
    ISSUER,
    MINE,
    RIVALS,
    SAVINGS_BANK,
    SUPPLIER,
    TREASURY,
    Firm,
)
from app.demo.securities import BILL, BOND, MINE_BOND, SHARE, admissions
from app.demo.stage import Stage
from app.demo.stories import Story
from auctions.book.orders import PlaceOrders
from auctions.book.tickets import Ticket
from auctions.direct.negotiations import AcceptOffer, MakeOffer
from auctions.direct.quotes import PostQuote
from auctions.direct.terms import DealTerms
from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.bids import BidInPlacement, BidStep
from auctions.placement.requests import RequestPlacement
from auctions.placement.terms import PlacementTerms
from auctions.pledges.sales import PledgeSecurities
from auctions.repo.eligibility import RegisterForRepo, RepoTerms, SetRepoLimit
from auctions.repo.orders import PlaceRepoOrder
from auctions.repo.states import RepoSide
from auctions.sides import OrderSide
from clearing.fees.invoices import InvoiceMember
from clearing.securities.custody import DepositSecurities
from core.base.calendar import Calendar
from core.reference.founding import OPERATOR_LOGIN
from core.reference.securities.issuers import AdmitIssuer
from core.reference.securities.rates import CENTRAL_BANK, INDEX, SetRate
from core.store.command import Command

_HOLDERS = (BUYER, SUPPLIER, *RIVALS[:2])
_BUY, _SELL = OrderSide.BUY, OrderSide.SELL


def securities_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    def ago(days: int) -> date:
        return calendar.add_working_days(today, -days)

    yield calendar.moment(ago(6), time(10, 20))
    tranche = _admit(stage, ago(6), today, ago(1))
    certificates = _announce(
        stage, tranche, SAVINGS_BANK, 60_000, 10, 18, ago(4), (11, 0), (12, 0), told_on=ago(7), delegated=True
    )
    _run_up_a_debt(stage)
    yield calendar.moment(ago(4), time(11, 10))
    _bid(
        stage, certificates, [(BUYER, "14.5", 25_000), (RIVALS[0], "15", 30_000), (SUPPLIER, "14.75", 20_000)]
    )
    settled = {"settles_on": calendar.add_working_days(today, 1), "decision_by": time(16)}
    bills = _announce(
        stage, BILL, TREASURY, 100_000, 90, 97, today, (9, 15), (9, 45), quota=Decimal(20_000), **settled
    )
    bonds = _announce(
        stage, MINE_BOND, MINE.account, 50_000, 97, 103, today, (10, 0), (14, 0), delegated=True, **settled
    )
    yield calendar.moment(ago(1), time(11))
    for code, price in ((BOND, "98.40"), (SHARE, "2460"), (tranche, "100.10")):
        _orders(stage, SUPPLIER, code, _SELL, price, 1)
        _orders(stage, BUYER, code, _BUY, price, 0, quantity=600)
    _orders(stage, RIVALS[0], SHARE, _SELL, "2468", 1)
    _orders(stage, RIVALS[1], SHARE, _BUY, "2456", -1)
    _lend(stage, RIVALS[0], RepoSide.LEND, "10d", "15.25", 20_000)
    _lend(stage, BUYER, RepoSide.BORROW, "10d", "15.25", 20_000)
    yield calendar.moment(today, time(9, 20))
    prices = ("93.75", "93.70", "93.60", "93.60", "93.45", None)
    _bid(
        stage,
        bills,
        zip(
            (BUYER, SUPPLIER, *RIVALS[:4]),
            prices,
            (25_000, 20_000, 30_000, 25_000, 40_000, 15_000),
            strict=True,
        ),
    )
    yield calendar.moment(today, time(10, 12))
    _bid(stage, bonds, [(RIVALS[0], "100.25", 20_000), (RIVALS[1], "99.80", 25_000)])
    _announce(
        stage,
        BOND,
        TREASURY,
        30_000,
        12,
        20,
        calendar.add_working_days(today, 1),
        (11, 0),
        (11, 30),
        decision_by=time(14),
        repo_days=14,
    )
    next_week = calendar.add_working_days(today, 5)
    later = settled | {"settles_on": calendar.add_working_days(next_week, 1)}
    asked = _terms(BILL, TREASURY, 50_000, 90, 97, next_week, (11, 0), (11, 30), **later)
    stage.do(ISSUER, RequestPlacement(asked))
    for code, bid, ask in ((BOND, "98.35", "98.50"), (SHARE, "2455", "2466"), (tranche, "100.05", "100.20")):
        _orders(stage, RIVALS[0], code, _SELL, ask, 1)
        _orders(stage, RIVALS[1], code, _BUY, bid, -1)
    _lend(stage, RIVALS[0], RepoSide.LEND, "1d", "15.10", 30_000)
    _lend(stage, RIVALS[1], RepoSide.BORROW, "1m", "15.40", 10_000)
    across_a_coupon = RepoTerms(Decimal(16), 190)
    stage.do(
        RIVALS[0].trader, PostQuote(BOND, OrderSide.BUY, Decimal(990), Decimal(1000), repo=across_a_coupon)
    )
    terms = DealTerms(price=Decimal(2460), quantity=Decimal(5000), repo=RepoTerms(Decimal(18), 14))
    stage.do(RIVALS[1].trader, MakeOffer(RIVALS[1].account, BUYER.code, SHARE, _SELL, terms))


def _admit(stage: Stage, day: date, today: date, delivered_on: date) -> str:
    """Returns the code of the tranche."""
    rates = [
        SetRate(name, day, Decimal(value))
        for name, value in ((CENTRAL_BANK, "16"), (INDEX, "4000"), ("USD", "500"))
    ]
    limits = [SetRepoLimit(firm.code, side, Decimal(500_000_000)) for firm in _HOLDERS for side in RepoSide]
    commands: list[Command[Any]] = [
        *rates,
        *limits,
        AdmitIssuer(SAVINGS_BANK, "NXSB", False),
        *admissions(today, delivered_on),
    ]
    tranche: str = stage.do_all(OPERATOR_LOGIN, commands)[-1].code
    stage.do(OPERATOR_LOGIN, RegisterForRepo(SHARE, Decimal(30)))
    held = [(code, firm.account, 100_000) for code in (BOND, SHARE) for firm in _HOLDERS]
    held += [
        (BOND, TREASURY, 500_000),
        (BILL, TREASURY, 500_000),
        (MINE_BOND, MINE.account, 50_000),
        (tranche, SAVINGS_BANK, 60_000),
    ]
    held += [(BOND, DEBTOR.code, 50), (BOND, DEBTOR.account, 200_000)]
    stage.do_all(
        CLEARING_OFFICER,
        [
            DepositSecurities(code, account, Decimal(count), "Play securities")
            for code, account, count in held
        ],
    )
    return tranche


def _run_up_a_debt(stage: Stage) -> None:
    """A member with no money of its own is invoiced for a deal's fee, and will be overdue by today."""
    stage.do(DEBTOR.trader, PledgeSecurities(BOND, Decimal(50)))
    terms = DealTerms(price=Decimal("98.5"), quantity=Decimal(200_000))
    offer = stage.do(DEBTOR.trader, MakeOffer(DEBTOR.account, RIVALS[2].code, BOND, _SELL, terms))
    stage.do(RIVALS[2].trader, AcceptOffer(offer.id, offer.offer_id, RIVALS[2].account))
    stage.do(CLEARING_OFFICER, InvoiceMember(DEBTOR.code))


def _announce(stage: Stage, *terms: Any, **more: Any) -> int:
    return stage.do(OPERATOR_LOGIN, AnnouncePlacement(_terms(*terms, **more))).id


def _terms(
    code: str,
    account: str,
    volume: int,
    low: int,
    high: int,
    day: date,
    opens: tuple[int, int],
    closes: tuple[int, int],
    **more: Any,
) -> PlacementTerms:
    figures: dict[str, Any] = {
        "volume": Decimal(volume),
        "lowest_price": Decimal(low),
        "highest_price": Decimal(high),
    }
    return PlacementTerms(
        security=code, account=account, day=day, opens=time(*opens), closes=time(*closes), **figures | more
    )


def _bid(stage: Stage, placement_id: int, bids: Iterable[tuple[Firm, str | None, int]]) -> None:
    for firm, price, quantity in bids:
        step = BidStep(Decimal(price) if price else None, Decimal(quantity))
        stage.do(firm.trader, BidInPlacement(placement_id, firm.account, [step]))


def _orders(
    stage: Stage, firm: Firm, code: str, side: OrderSide, price: str, step: int, quantity: int = 0
) -> None:
    """Three, a few ticks apart; with a quantity, one that takes them all."""
    ticks = Decimal("0.05") if Decimal(price) < 1000 else Decimal(2)
    rungs = [(2, quantity)] if quantity else [(step * rung, 100 * (rung + 1)) for rung in range(3)]
    stage.do(
        firm.trader,
        PlaceOrders(
            [
                Ticket(firm.account, code, side, Decimal(size), Decimal(price) + ticks * away)
                for away, size in rungs
            ]
        ),
    )


def _lend(stage: Stage, firm: Firm, side: RepoSide, term: str, rate: str, quantity: int) -> None:
    stage.do(firm.trader, PlaceRepoOrder(firm.account, BOND, term, side, Decimal(rate), Decimal(quantity)))

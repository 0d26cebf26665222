"""The sandbox's wheat future, an option on wheat, and an issue of option certificates."""

from datetime import date, time, timedelta
from decimal import Decimal

from stdnum import isin

from app.demo import cast
from app.demo.cast import BUYER, MINE, SUPPLIER
from app.demo.stage import Stage
from app.demo.stories import Story
from auctions.derivatives.fund import PayIntoFund
from auctions.derivatives.listing import ContractTerms, ListContract
from auctions.derivatives.tables import ContractKind
from auctions.sides import OrderSide
from clearing.receipts.custody import GrantReceiptRequest, RequestDeposit
from clearing.receipts.tables import ReceiptKind
from clearing.securities.register import Ground, TransferCertificates
from core.base.calendar import Calendar
from core.reference.founding import OPERATOR_LOGIN
from core.reference.instruments.listing import BookTerms
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.admission import AdmitSecurity, Prospectus
from core.store.files import Upload

FUTURE, OPTION, CERTIFICATE = "WHEAT3-F", "WHEAT3-C100", "GRAIN-OC"
_LOT = Decimal(70)


def derivatives_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    yield calendar.moment(calendar.add_working_days(today, -2), time(11))
    _list_contracts(stage, calendar.add_working_days(today, 5))
    for firm in (BUYER, SUPPLIER, MINE):
        stage.do(firm.trader, PayIntoFund(Decimal(5_000_000)))
    scan = Upload("receipt.txt", b"A fictional warehouse receipt.\n")
    deposit = RequestDeposit(
        ReceiptKind.SIMPLE,
        "Imaginary Steppe Warehouses",
        "W-700",
        10 * _LOT,
        scan,
        "WHEAT3",
        account=MINE.account,
    )
    stage.do(cast.CLEARING_OFFICER, GrantReceiptRequest(stage.do(MINE.trader, deposit).id))
    _trade(stage, BUYER, SUPPLIER, FUTURE, 5, 99_000)
    _trade(stage, BUYER, MINE, OPTION, 2, 2000)
    _issue_certificates(stage, today)

    yield calendar.moment(calendar.add_working_days(today, -1), time(15))
    _trade(stage, MINE, SUPPLIER, FUTURE, 2, 100_500)

    yield calendar.moment(today, time(10, 20))
    for code, bid, ask in ((FUTURE, 100_000, 101_000), (OPTION, 1900, 2200)):
        stage.order(MINE, code, OrderSide.BUY, 3 * _LOT, bid)
        stage.order(MINE, code, OrderSide.SELL, 3 * _LOT, ask)


def _book(price: int, tick: int, lot: Decimal = _LOT, corridor: int = 20) -> BookTerms:
    return BookTerms(
        lot=lot,
        tick=Decimal(tick),
        opening_price=Decimal(price),
        corridor_percent=Decimal(corridor),
        limit_percent=Decimal(corridor // 2),
    )


def _list_contracts(stage: Stage, expiry: date) -> None:
    future = ContractTerms(
        name="Wheat future",
        kind=ContractKind.FUTURE,
        underlying="WHEAT3",
        expires_on=expiry,
        book=_book(99_000, 50),
        margin=Decimal(700_000),
    )
    call = ContractTerms(
        name="Call on wheat at 100,000",
        kind=ContractKind.CALL,
        underlying="WHEAT3",
        expires_on=expiry,
        book=_book(2000, 10, corridor=98),
        strike=Decimal(100_000),
    )
    stage.do_all(OPERATOR_LOGIN, [ListContract(FUTURE, future), ListContract(OPTION, call)])


def _trade(stage: Stage, buyer: cast.Firm, seller: cast.Firm, code: str, lots: int, price: int) -> None:
    stage.order(seller, code, OrderSide.SELL, lots * _LOT, price)
    stage.order(buyer, code, OrderSide.BUY, lots * _LOT, price)


def _issue_certificates(stage: Stage, today: date) -> None:
    prospectus = Prospectus(
        name="Grain option certificate",
        isin=f"KZDEMOOC001{isin.calc_check_digit('KZDEMOOC001')}",
        kind=SecurityKind.OPTION_CERTIFICATE,
        issuer=cast.TREASURY,
        par=Decimal(1500),
        issue_size=Decimal(10_000),
        issued_on=today - timedelta(days=30),
        matures_on=today + timedelta(days=180),
        right="To buy 1 t of class 3 wheat from the state reserve at 101,000.",
    )
    stage.do(OPERATOR_LOGIN, AdmitSecurity("securities", prospectus, _book(1500, 1, Decimal(1)), CERTIFICATE))
    for firm, count in ((BUYER, 600), (SUPPLIER, 250)):
        stage.do(
            cast.ISSUER,
            TransferCertificates(
                CERTIFICATE,
                cast.TREASURY,
                Decimal(count),
                Ground.OWNERS_ORDER,
                "Placed and paid for",
                firm.account,
            ),
        )

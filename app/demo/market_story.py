"""The past of the sandbox's commodity market, with something left waiting for each role."""

from datetime import date, time
from decimal import Decimal

from app.demo import commodities
from app.demo.cast import BUYER, OTHERS, REGISTRAR, RIVALS, SUPPLIER
from app.demo.market_makers import MarketMakers
from app.demo.stage import Stage
from app.demo.stories import Story
from auctions.book.state_purchases import ScheduleStatePurchase
from auctions.direct.cross import MakeCrossDeal
from auctions.direct.negotiations import MakeOffer
from auctions.direct.terms import DealTerms
from auctions.direct.voice import BringContract, EnterVoiceDeal
from auctions.sides import OrderSide
from core.base.calendar import Calendar
from core.reference.founding import OPERATOR_LOGIN
from core.reference.instruments.listing import ListInstrument
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from core.store.files import Upload

DAYS_OF_HISTORY = 11
_TIMES_OF_DEALS = (time(10, 20), time(16, 40))


def _terms(price: int, quantity: int) -> DealTerms:
    return DealTerms(price=Decimal(price), quantity=Decimal(quantity))


def book_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    days = [calendar.add_working_days(today, -back) for back in range(DAYS_OF_HISTORY, 0, -1)]
    bots = MarketMakers(stage, 3)
    yield calendar.moment(days[0], time(8, 30))
    for code, commodity in commodities.ALL.items():
        stage.do(OPERATOR_LOGIN, ListInstrument(code, commodity))
    for day in days:
        for at in _TIMES_OF_DEALS:
            yield calendar.moment(day, at)
            bots.trade_once()
    yield calendar.moment(today, time(10, 12))
    bots.trade_once()
    bots.open_the_day()


def direct_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    yesterday = calendar.add_working_days(today, -1)
    yield calendar.moment(yesterday, time(11))
    stage.do(OPERATOR_LOGIN, HaltTrading("A check of the elevator's stock.", "WHEAT3"))
    purchase_day = calendar.add_working_days(today, 12)
    stage.do(
        OPERATOR_LOGIN, ScheduleStatePurchase("SUGAR", purchase_day, "Imaginary State Reserve", Decimal(400))
    )
    yield calendar.moment(yesterday, time(11, 25))
    stage.do(OPERATOR_LOGIN, ResumeTrading("The stock is confirmed.", "WHEAT3"))
    stage.do(BUYER.trader, MakeCrossDeal(BUYER.account, f"{BUYER.code}-0002", "CEMENT", _terms(31_800, 136)))
    stage.do(REGISTRAR, EnterVoiceDeal(SUPPLIER.account, RIVALS[0].account, "DIESEL", _terms(314_000, 120)))
    wagons = EnterVoiceDeal(
        OTHERS[0].account, RIVALS[1].account, commodities.NOT_STANDARDIZED, _terms(9_500_000, 4)
    )
    voice = stage.do(REGISTRAR, wagons)
    yield calendar.moment(today, time(10, 15))
    stage.do(
        OTHERS[0].trader, BringContract(voice.id, Upload("contract.txt", b"A fictional signed contract.\n"))
    )
    offer = MakeOffer(
        RIVALS[5].account, BUYER.code, "DIESEL", OrderSide.SELL, _terms(312_500, 300), "Ready to load."
    )
    stage.do(RIVALS[5].trader, offer)

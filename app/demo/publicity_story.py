"""The sandbox's news, legal documents and state purchases, and a report that waits to be filed."""

from datetime import date, time
from decimal import Decimal

from app.demo.cast import BUYER, RAILWAY, SUPPLIER
from app.demo.market_story import DAYS_OF_HISTORY
from app.demo.securities import BOND
from app.demo.stage import Stage
from app.demo.stories import Story
from arbitration.membership.profiles import SetMemberProfile
from auctions.book.market_data import show_listed
from auctions.book.state_purchases import earliest_purchase_day
from auctions.book.state_requests import GrantStateRequest, RequestStatePurchase
from auctions.sides import OrderSide
from core.base.calendar import DAY, Calendar
from core.reference.founding import OPERATOR_LOGIN
from core.reference.rulebooks.schema import ReportPeriod
from core.store.files import Upload
from core.store.paging import PageQuery
from reporting.decisions.agreements import DrawUpAgreement
from reporting.legal import LegalKind, PublishLegalDocument, ReviseLegalDocument, earliest_revision
from reporting.news import PublishNews
from reporting.outside_deals import ReportOutsideDeal
from reporting.regulator.filing import PrepareReport
from reporting.regulator.periods import period_of
from reporting.regulator.queries import list_filings

_NEWS = (
    (
        12,
        "Four commodities trade in the order book",
        "Wheat, sugar, diesel fuel and cement trade on each working day.",
    ),
    (
        4,
        "Contracts can be signed on the site",
        "Sign with a key that the exchange holds for you, or with your own.",
    ),
)


def publicity_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    for days_ago, title, text in _NEWS:
        yield calendar.moment(calendar.add_working_days(today, -days_ago), time(9))
        stage.do(OPERATOR_LOGIN, PublishNews(title, text))
    yield calendar.moment(today, time(9))
    _publish_rules(stage)
    for firm in (BUYER, SUPPLIER):
        since = today.replace(year=today.year - 9, day=1)
        stage.do(OPERATOR_LOGIN, SetMemberProfile(firm.code, "Demo Director", "office@example.org", since))
    stage.do(OPERATOR_LOGIN, DrawUpAgreement(SUPPLIER.code))
    made_on = calendar.add_working_days(today, -1)
    outside = ReportOutsideDeal(
        BOND,
        OrderSide.BUY,
        Decimal(200),
        Decimal(199_400),
        made_on,
        made_on,
        "Imaginary Savings Bank",
        BUYER.account,
    )
    stage.do(BUYER.trader, outside)
    stage.do(BUYER.client, RequestStatePurchase("CEMENT", calendar.add_working_days(today, 15), Decimal(680)))
    if not stage.ask(OPERATOR_LOGIN, list_filings, PageQuery()).items:
        first_day, _last_day = period_of(ReportPeriod.QUARTER, today)
        stage.do(
            OPERATOR_LOGIN,
            PrepareReport(first_day, today - DAY, "The regulator asked for the quarter so far."),
        )


def _publish_rules(stage: Stage) -> None:
    def paper(text: str) -> list[Upload]:
        return [Upload("text.txt", f"A fictional document: {text}.\n".encode())]

    rules = stage.do(
        OPERATOR_LOGIN, PublishLegalDocument(LegalKind.RULES, "Rules of trading", paper("the rules"))
    )
    stage.do(
        OPERATOR_LOGIN,
        PublishLegalDocument(LegalKind.SERVICE_AGREEMENT, "Model service agreement", paper("the agreement")),
    )
    day = stage.ask(OPERATOR_LOGIN, earliest_revision, rules.id)
    stage.do(
        OPERATOR_LOGIN,
        ReviseLegalDocument(rules.id, paper("the new rules"), day, "Complaints are decided sooner."),
    )


def state_purchase_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    """It is asked for on the first day of trading, and bought as soon as the notice allows."""
    yield calendar.moment(calendar.add_working_days(today, -DAYS_OF_HISTORY), time(9))
    day = stage.ask(OPERATOR_LOGIN, earliest_purchase_day)
    asked = stage.do(RAILWAY.client, RequestStatePurchase("SUGAR", day, Decimal(200)))
    stage.do(OPERATOR_LOGIN, GrantStateRequest(asked.id))
    yield calendar.moment(day, time(12))
    figures = stage.ask(OPERATOR_LOGIN, show_listed, "SUGAR").day
    price = int(figures.last or figures.reference_price) if figures else 0
    stage.order(SUPPLIER, "SUGAR", OrderSide.SELL, 200, price)
    stage.order(RAILWAY, "SUGAR", OrderSide.BUY, 200, price)

"""The sandbox's supervision: an applicant, a case that awaits its award, a charge, an alert and a failure."""

from datetime import date, time, timedelta
from decimal import Decimal

from sqlmodel import col, select

from app.demo import cast
from app.demo.cast import BUYER, MINE, OTHERS, RIVALS, SUPPLIER
from app.demo.stage import Stage
from app.demo.stories import Story
from arbitration.disputes import claims, panel
from arbitration.incidents.handling import DeclareIncident, ResolveIncident
from arbitration.makers.contracts import AppointMaker, MakerTerms
from arbitration.sanctions import proceedings
from arbitration.sanctions.tables import Kind
from arbitration.surveillance.alerts import ReviewDay
from auctions.book.orders import CancelOrder
from auctions.sides import OrderSide
from clearing.deals import show_deal
from clearing.performance.steps import Pay
from core.base.access import SYSTEM
from core.base.calendar import Calendar
from core.base.ids import present
from core.reference.founding import OPERATOR_LOGIN
from core.reference.members.applications import Applicant, ApplyForMembership, PaperKind
from core.reference.members.secrets import password_secret, token_secret
from core.reference.members.tables import MemberKind
from core.store.files import Upload
from core.store.outbox import FinishJob
from core.store.tables import OutboxJob

_LETTER = Upload("letter.txt", b"A fictional letter.\n")


def dispute_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    yield calendar.moment(calendar.add_working_days(today, -11), time(11))
    stage.order(MINE, "CEMENT", OrderSide.SELL, 680, 32_000)
    deal = stage.order(BUYER, "CEMENT", OrderSide.BUY, 680, 32_000).deals[-1].id

    yield calendar.moment(calendar.add_working_days(today, -11), time(17, 30))
    stage.do(BUYER.trader, Pay(deal, stage.ask(BUYER.trader, show_deal, deal).total))
    case = stage.do(
        BUYER.client,
        claims.OpenDispute(deal, "You write that you will not deliver. We hold you to the deal."),
    ).id

    yield calendar.moment(calendar.add_working_days(today, -1), time(9, 30))
    claim = (
        "We have paid in full, and the seller has refused in writing to deliver.\nWe ask for its collateral."
    )
    agreement = Upload("agreement.txt", b"A fictional arbitration agreement.\n")
    stage.do(BUYER.client, claims.BringClaim(case, claim, [_LETTER], agreement))
    stage.do(MINE.client, claims.Respond(case, "Our kiln has broken down, which we could not foresee."))
    stage.do(cast.SECRETARY, panel.AppointPanel(case, [present(stage.actor(cast.ARBITRATORS[0]).user_id)]))
    for firm in (BUYER, MINE):
        stage.do(firm.client, panel.AcceptPanel(case))
    stage.do(cast.SECRETARY, panel.CallHearing(case, today, time(9), "Room 1, 1 Example Street"))

    yield calendar.moment(today, time(10))
    stage.do(cast.SECRETARY, panel.RecordHearing(case, "Both sides were heard. Neither has more evidence."))


def oversight_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    day = calendar.add_working_days(today, -3)
    yield calendar.moment(day, time(10, 5))
    _pass_over_play_money(stage)
    terms = (Decimal(20), Decimal(70), Decimal(60))
    stage.do(
        OPERATOR_LOGIN,
        AppointMaker(MakerTerms(OTHERS[2].code, "WHEAT3", day, day + timedelta(days=365), *terms)),
    )
    stage.order(OTHERS[2], "WHEAT3", OrderSide.BUY, 70, 90_000)
    stage.order(OTHERS[2], "WHEAT3", OrderSide.SELL, 70, 106_000)
    charge = stage.do(
        OPERATOR_LOGIN, proceedings.OpenProceeding(RIVALS[3].code, "A trader's token was lent to a client.")
    ).id
    stage.do(RIVALS[3].trader, proceedings.AnswerCharge(charge, "That is so. The token has been revoked."))
    stage.do(
        OPERATOR_LOGIN,
        proceedings.ImposeSanction(charge, Kind.WARNING, "A first breach, and no harm was done."),
    )

    yield calendar.moment(calendar.add_working_days(today, -1), time(14))
    stage.do(MINE.trader, CancelOrder(stage.order(MINE, "SUGAR", OrderSide.BUY, 4000, 350_000).id))
    failure = stage.do(
        OPERATOR_LOGIN, DeclareIncident("The line to one data centre is down.", minutes_ago=4)
    ).id
    stage.do(OPERATOR_LOGIN, ResolveIncident(failure, "The spare line has taken over."))

    yield calendar.moment(today, time(9, 40))
    stage.do(
        OPERATOR_LOGIN,
        proceedings.OpenProceeding(SUPPLIER.code, "An order was sent without its client's instruction."),
    )
    applicant = Applicant(
        kind=MemberKind.BROKER,
        markets=["commodities"],
        details=cast.details("Papa Demo Brokers", 902),
        contact="office@example.com",
        admin_name="Demo Administrator",
        login="papa.admin",
    )
    papers = {kind: Upload(f"{kind}.txt", b"A fictional paper.\n") for kind in PaperKind}
    stage.exchange.execute(
        ApplyForMembership(applicant, papers, password_secret(cast.PASSWORD), token_secret("demo"))
    )


def _pass_over_play_money(stage: Stage) -> None:
    """Each account's opening credit would raise an alert."""
    reviews = select(OutboxJob.id).where(OutboxJob.kind == ReviewDay.stored_name).order_by(col(OutboxJob.id))
    stage.exchange.execute(
        FinishJob(stage.exchange.read(SYSTEM, lambda context: context.session.exec(reviews).first() or 0))
    )

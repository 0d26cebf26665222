"""The buyer's last tender: a lot has failed, a complaint was upheld, and a winner has walked away."""

from datetime import date, time

from app.demo import cast, plans
from app.demo.stage import Stage
from app.demo.stories import Story
from app.demo.tenderers import Tenderers
from auctions.procurement.complaints import DecideComplaint, complaints_to_decide
from auctions.procurement.requests import NewAttachment
from auctions.procurement.tables import AttachmentKind
from auctions.tenders import drafts, filing
from auctions.tenders.admission import FileLists
from auctions.tenders.awards import AcceptWinners, ConfirmNotSigned
from auctions.tenders.committee import SetCommittee
from auctions.tenders.plan_queries import show_plan
from auctions.tenders.plans import AddToPlan, PlanItems
from core.base.calendar import Calendar
from core.base.ids import present
from core.reference.founding import OPERATOR_LOGIN
from core.store.files import Upload
from core.store.paging import PageQuery

_TITLE = "Meters, cable and valves"


def tender_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    buyer, broker = cast.BUYER.client, cast.BUYER.trader

    def day(days: int) -> date:
        return calendar.add_working_days(today, days)

    yield calendar.moment(day(-10), time(11))
    seats = [present(stage.actor(login).user_id) for login in (buyer, *cast.COMMITTEE)]
    stage.do(broker, SetCommittee(cast.BUYER.account, seats))
    stage.do(buyer, AddToPlan(today.year, PlanItems(plans.BOUGHT_EARLIER), net_of_vat=False))
    items = [one.id for one in stage.ask(buyer, show_plan, None, None, PageQuery()).items]
    purchase = stage.do(buyer, drafts.DraftPurchase(_TITLE, items)).id
    contract = NewAttachment(
        AttachmentKind.CONTRACT, Upload("draft-contract.txt", b"A fictional draft contract.\n")
    )
    stage.do(buyer, drafts.SetPurchaseTerms(purchase, plans.usual_terms(_TITLE, day(-2)), [contract]))
    stage.do(broker, filing.FilePurchase(purchase))
    yield calendar.moment(day(-10), time(12))
    stage.do(OPERATOR_LOGIN, filing.AnnouncePurchase(purchase, opens=time(12)))
    others = Tenderers(stage, purchase)
    yield calendar.moment(day(-8), time(11))
    others.apply()
    yield calendar.moment(day(-6), time(11))
    others.vote()
    others.vote(buyer)
    stage.do(broker, FileLists(purchase))
    others.sign_protocol(buyer, *cast.COMMITTEE)
    others.complain()
    yield calendar.moment(day(-5), time(11))
    for complaint in stage.ask(cast.REGISTRAR, complaints_to_decide):
        stage.do(cast.REGISTRAR, DecideComplaint(complaint.id, True, "The certificate was filed in time."))
    others.place_deposits()
    yield calendar.moment(day(-2), time(12, 20))
    others.bid()
    yield calendar.moment(day(-2), time(14))
    stage.do(broker, AcceptWinners(purchase))
    yield calendar.moment(day(-1), time(11))
    others.walk_away()
    refused = present(others.lots()[1].auction_id)
    stage.do(cast.CLEARING_OFFICER, ConfirmNotSigned(refused, "The winner has refused in writing."))

"""The sandbox's payments and deliveries: each method, tranches, a penalty, a claim, and two endings."""

from datetime import date, time
from decimal import Decimal

from app.demo import lots
from app.demo.cast import BUYER, CLEARING_OFFICER, MINE, RAILWAY, RIVALS, SUPPLIER, Firm
from app.demo.performers import BOTS, WAYBILL
from app.demo.stage import Stage
from app.demo.stories import Story
from auctions.direct.negotiations import AcceptOffer, MakeOffer
from auctions.direct.terms import DealTerms
from auctions.sides import OrderSide
from clearing.deals import Side, list_deals
from clearing.performance.agreements import AcceptProposal, ProposeUndoing
from clearing.performance.endings import ClaimDefault
from clearing.performance.listing import Selection, list_performances
from clearing.performance.queries import show_performance
from clearing.performance.steps import ConfirmDelivery, Deliver, Pay
from core.base.calendar import Calendar
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import SettlementTerms
from core.store.paging import LARGEST_PAGE, PageQuery


def performance_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    def ago(days: int) -> date:
        return calendar.add_working_days(today, -days)

    yield calendar.moment(ago(8), time(11, 30))
    unpaid = _deal(stage, MINE, RAILWAY, "DIESEL", 311_000, 60, Method.ESCROW)
    done = _deal(stage, BUYER, SUPPLIER, "CEMENT", 31_500, 68, Method.PREPAYMENT)
    stage.do(BUYER.trader, Pay(done, Decimal(31_500 * 68)))
    undone = _deal(stage, RAILWAY, SUPPLIER, "SUGAR", 402_000, 20, Method.DELIVERY_FIRST)
    yield calendar.moment(ago(3), time(11, 30))
    stage.do(
        BUYER.client,
        ConfirmDelivery(done, stage.do(SUPPLIER.client, Deliver(done, Decimal(68), [WAYBILL])).step_id),
    )
    proposal = stage.do(SUPPLIER.client, ProposeUndoing(undone, "The mill has stopped for repairs."))
    stage.do(RAILWAY.client, AcceptProposal(undone, proposal.step_id))
    in_parts = _deal(stage, BUYER, SUPPLIER, "DIESEL", 313_000, 120)
    stage.do(BUYER.trader, Pay(in_parts, Decimal(313_000 * 120)))
    _deal(stage, BUYER, SUPPLIER, "WHEAT3", 98_000, 70, Method.AGAINST_RECEIPT)
    yield calendar.moment(today, time(9, 20))
    stage.do(SUPPLIER.client, Deliver(in_parts, Decimal(60), [WAYBILL], "The first of two tank cars."))
    stage.do(RAILWAY.trader, ClaimDefault(unpaid, "We have had no payment, and no answer to our letters."))
    _deliver_and_pay(stage, RAILWAY, lots.DIESEL)
    _deliver_and_pay(stage, BUYER, lots.CHLORINE, pays=False)
    _pay_for_bots(stage)


def _deal(
    stage: Stage,
    buyer: Firm,
    seller: Firm,
    code: str,
    price: int,
    quantity: int,
    method: Method | None = None,
) -> int:
    figures = (
        SettlementTerms(method=method, payment_days=7, delivery_days=21, **lots.PENALTY) if method else None
    )
    terms = DealTerms(price=Decimal(price), quantity=Decimal(quantity), settlement=figures)
    offer = stage.do(seller.trader, MakeOffer(seller.account, buyer.code, code, OrderSide.SELL, terms))
    return stage.do(buyer.trader, AcceptOffer(offer.id, offer.offer_id, buyer.account)).deal_id


def _deliver_and_pay(stage: Stage, buyer: Firm, lot: lots.Lot, *, pays: bool = True) -> None:
    """The first delivery of a lot that was bought at an auction."""
    [deal] = stage.ask(buyer.trader, list_deals, PageQuery(lot.name)).items
    case = stage.ask(buyer.trader, show_performance, deal.id)
    seller = next(firm for firm in (SUPPLIER, *RIVALS) if firm.account == case.seller.account)
    delivery = stage.do(seller.client, Deliver(deal.id, case.duties[0].left, [WAYBILL]))
    stage.do(buyer.client, ConfirmDelivery(deal.id, delivery.step_id))
    if pays:
        payment = next(one for one in case.schedule if one.side is Side.BUYER)
        stage.do(buyer.trader, Pay(deal.id, payment.amount))


def _pay_for_bots(stage: Stage) -> None:
    """Their deliveries are not due yet, and are left to the running sandbox."""
    traders = {firm.client_name: stage.actor(firm.trader).user_id for firm in BOTS}
    late = stage.ask(
        CLEARING_OFFICER, list_performances, Selection.OVERDUE, PageQuery(limit=LARGEST_PAGE)
    ).items
    submit = stage.exchange.writer.submit
    for answer in [
        submit(Pay(one.deal_id, one.total), traders[one.buyer]) for one in late if one.buyer in traders
    ]:
        answer.result()

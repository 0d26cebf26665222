"""The sandbox's past: auctions that have ended in each way, and others waiting at every stage.

A story is a generator that acts, then yields the time at which it goes on. What lies after the present
is never told, so an auction stops wherever its dates have brought it.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum, auto

from app.demo import lots
from app.demo.cast import BUYER, MINE, RAILWAY, RIVALS, SUPPLIER, Firm
from app.demo.lots import Lot
from app.demo.rivals import application_of, moved_by
from app.demo.stage import Stage
from auctions.procurement.applications import AdmitApplicant, FileList, PlaceDeposit
from auctions.procurement.bids import AcceptBid, PlaceBid
from auctions.procurement.decisions import AnnounceAuction, CancelAuction, PostponeAuction, RefuseRequest
from auctions.procurement.questions import AnswerQuestion, AskQuestion
from auctions.procurement.requests import DraftRequest, FileRequest, NewAttachment
from auctions.procurement.states import Ending
from auctions.procurement.tables import AttachmentKind
from core.base.calendar import Calendar
from core.reference.founding import OPERATOR_LOGIN
from core.reference.outages import RecordOutage
from core.store.files import Upload

Story = Iterator[datetime]

MINUTE = timedelta(minutes=1)
_NOTICE_DAYS = 9


class Twist(Enum):
    NONE = auto()
    NOT_FILED = auto()
    NOT_DECIDED = auto()
    REFUSED = auto()
    NOT_QUALIFIED = auto()
    POSTPONED = auto()
    CANCELLED = auto()
    ONE_BIDDER = auto()
    OUTAGE = auto()
    NOT_ACCEPTED = auto()


@dataclass(frozen=True)
class Plot:
    lot: Lot
    day: int
    """The auction's date, in working days from today."""
    twist: Twist = Twist.NONE
    initiator: Firm = BUYER
    participants: Sequence[Firm] = (SUPPLIER, *RIVALS[:2])
    opens: time = time(10)
    minutes: int = 60
    bids: int = 5


PLOTS = (
    Plot(lots.DIESEL, -9, initiator=RAILWAY, participants=RIVALS[:4], bids=16),
    Plot(lots.SCRAP, -7, initiator=MINE, participants=RIVALS[3:], bids=8),
    Plot(lots.TYRES, -6, Twist.CANCELLED, MINE, RIVALS[:2]),
    Plot(lots.SLEEPERS, -5, initiator=RAILWAY, participants=RIVALS[1:4], bids=9),
    Plot(lots.COAL, -4, Twist.NOT_ACCEPTED, MINE, RIVALS[2:4]),
    Plot(lots.VALVES, -3, Twist.ONE_BIDDER, participants=RIVALS[:2]),
    Plot(lots.CHLORINE, -2, bids=10),
    Plot(lots.CABLE, -1, Twist.OUTAGE, opens=time(15), bids=3),
    Plot(lots.PUMPS, 0, Twist.NOT_ACCEPTED, opens=time(8, 45)),
    Plot(lots.SAND, 0, Twist.NOT_ACCEPTED, opens=time(9, 25)),
    Plot(lots.PIPES, 0, participants=(*RIVALS[:3], SUPPLIER), minutes=150, bids=3),
    Plot(lots.CEMENT, 1, Twist.POSTPONED),
    Plot(lots.PAPER, 5, Twist.REFUSED),
    Plot(lots.WORKWEAR, 6, Twist.NOT_QUALIFIED, participants=RIVALS[:3]),
    Plot(lots.LORRIES, 7, participants=RIVALS[3:]),
    Plot(lots.COVERS, 9, Twist.NOT_DECIDED),
    Plot(lots.REAGENT, 9, Twist.NOT_FILED),
)


def first_day(calendar: Calendar, today: date) -> date:
    return calendar.add_working_days(today, min(plot.day for plot in PLOTS) - _NOTICE_DAYS)


class Teller:
    def __init__(self, stage: Stage, calendar: Calendar, today: date, plot: Plot) -> None:
        self._do = stage.do
        self._stage = stage
        self._calendar = calendar
        self._plot = plot
        self._day = calendar.add_working_days(today, plot.day)
        self._terms = plot.lot.terms(self._day)
        self._chance = random.Random(plot.lot.name)
        self._id = 0

    def _morning(self, days_before: int) -> datetime:
        day = self._calendar.add_working_days(self._day, -days_before)
        return self._calendar.moment(day, time(9)) + self._chance.randrange(50) * MINUTE

    def story(self) -> Story:
        plot, broker = self._plot, self._plot.initiator.trader
        yield (drafted_at := self._morning(_NOTICE_DAYS))
        contract = Upload("draft-contract.txt", f"A fictional draft contract: {plot.lot.name}.\n".encode())
        attachments = [NewAttachment(AttachmentKind.CONTRACT, contract)]
        self._id = self._do(plot.initiator.client, DraftRequest(self._terms, None, attachments)).id
        if plot.twist is Twist.NOT_FILED:
            return
        yield drafted_at + 12 * MINUTE
        self._do(broker, FileRequest(self._id))
        yield drafted_at + 35 * MINUTE
        if plot.twist is Twist.REFUSED:
            self._do(
                OPERATOR_LOGIN, RefuseRequest(self._id, "The request does not state the paper's whiteness.")
            )
        elif plot.twist is not Twist.NOT_DECIDED:
            self._do(OPERATOR_LOGIN, AnnounceAuction(self._id, None, plot.opens, plot.minutes))
            yield from self._applications()

    def _applications(self) -> Story:
        plot, initiator = self._plot, self._plot.initiator
        yield self._morning(8)
        applications = [
            self._do(firm.client, application_of(self._id, firm)).id for firm in plot.participants
        ]
        if plot.day >= 0:
            question = AskQuestion(self._id, "Can the lot be delivered in two parts?")
            asked = self._do(plot.participants[0].client, question)
            if plot.twist is Twist.NOT_QUALIFIED:
                return
            self._do(initiator.client, AnswerQuestion(self._id, asked.id, "Yes, if both arrive in time."))
        yield self._morning(7)
        for firm, application in zip(plot.participants, applications, strict=True):
            if self._terms.qualification:
                self._do(initiator.client, AdmitApplicant(self._id, application))
            if firm is not SUPPLIER or plot.twist is not Twist.POSTPONED:
                self._do(firm.trader, PlaceDeposit(self._id))
        yield self._morning(4)
        if self._terms.qualification:
            self._do(initiator.trader, FileList(self._id))
        yield self._morning(2)
        if plot.twist is Twist.CANCELLED:
            self._do(
                OPERATOR_LOGIN, CancelAuction(self._id, Ending.BUDGET_CUT, "The purchase moves to next year.")
            )
        elif plot.twist is Twist.POSTPONED:
            day = self._calendar.add_working_days(self._day, 2)
            self._do(OPERATOR_LOGIN, PostponeAuction(self._id, day, "The initiator has asked for more time."))
        else:
            yield from self._bidding()

    def _bidding(self) -> Story:
        plot, price = self._plot, self._terms.start_price
        opens_at = self._calendar.moment(self._day, plot.opens)
        bidders = plot.participants[:1] if plot.twist is Twist.ONE_BIDDER else plot.participants
        span_seconds = 60 * (18 if plot.twist is Twist.OUTAGE or plot.minutes > 60 else 58)
        for turn, second in enumerate(sorted(self._chance.sample(range(30, span_seconds), plot.bids))):
            yield opens_at + timedelta(seconds=second)
            share = Decimal(self._chance.randrange(30, 130)) / 10_000
            price = moved_by(self._terms.direction, price, self._terms.start_price * share)
            self._do(bidders[turn % len(bidders)].trader, PlaceBid(self._id, price))
        if plot.twist is Twist.OUTAGE:
            yield (back_at := opens_at + 35 * MINUTE)
            self._stage.exchange.execute(RecordOutage(opens_at + 20 * MINUTE, back_at))
        elif plot.twist is Twist.NONE:
            yield opens_at + (plot.minutes + 45) * MINUTE
            self._do(plot.initiator.trader, AcceptBid(self._id, price))

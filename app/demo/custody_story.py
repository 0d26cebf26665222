"""The sandbox's warehouse receipts."""

from datetime import date, time, timedelta
from decimal import Decimal

from app.demo.cast import BUYER, CLEARING_OFFICER, OTHERS, SUPPLIER, Firm
from app.demo.stage import Stage
from app.demo.stories import Story
from clearing.receipts.custody import GrantReceiptRequest, RequestDeposit
from clearing.receipts.pledges import OfferPledge
from clearing.receipts.tables import ReceiptKind
from core.base.calendar import Calendar
from core.store.files import Upload

_SCAN = Upload("receipt.txt", b"A fictional warehouse receipt.\n")


def _ask(stage: Stage, firm: Firm, kind: ReceiptKind, number: str, instrument: str, quantity: int) -> int:
    request = RequestDeposit(
        kind,
        "Imaginary Steppe Warehouses",
        number,
        Decimal(quantity),
        _SCAN,
        instrument,
        account=firm.account,
    )
    return stage.do(firm.trader, request).id


def custody_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    yield calendar.moment(calendar.add_working_days(today, -5), time(8, 45))
    request_id = _ask(stage, SUPPLIER, ReceiptKind.DOUBLE, "DW 004217", "WHEAT3", 840)
    wheat = stage.do(CLEARING_OFFICER, GrantReceiptRequest(request_id, "The warehouse has confirmed it."))
    yield calendar.moment(today, time(9))
    until = today + timedelta(days=60)
    pledge = OfferPledge(wheat.id, BUYER.account, Decimal(140), Decimal(9_000_000), until, SUPPLIER.account)
    stage.do(SUPPLIER.trader, pledge)
    _ask(stage, OTHERS[1], ReceiptKind.SIMPLE, "SW 000932", "SUGAR", 120)

"""The sandbox's invoices that wait to be paid."""

from contextlib import suppress
from datetime import date, time

from app.demo.cast import BUYER, CLEARING_OFFICER, SUPPLIER
from app.demo.stage import Stage
from app.demo.stories import Story
from clearing.fees.invoices import InvoiceMember
from core.base.calendar import Calendar
from core.base.refusal import Refusal


def fees_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    yield calendar.moment(today, time(9))
    for firm in (BUYER, SUPPLIER):
        # At the start of a month it has just had its invoice.
        with suppress(Refusal):
            stage.do(CLEARING_OFFICER, InvoiceMember(firm.code))

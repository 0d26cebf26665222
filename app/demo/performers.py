"""Bots that pay, deliver and confirm, a few deals at a time, and agree to what a visitor proposes."""

from contextlib import suppress
from datetime import date
from itertools import islice
from typing import Any

from app.demo import commodities
from app.demo.cast import CLEARING_OFFICER, OTHERS, RIVALS
from app.demo.stage import Stage
from clearing.deals import Side
from clearing.performance.agreements import AcceptProposal
from clearing.performance.listing import Selection, list_performances
from clearing.performance.queries import Move, PerformanceView, show_performance
from clearing.performance.steps import ConfirmDelivery, Deliver, Pay
from core.base.refusal import Refusal
from core.store.command import Command
from core.store.files import Upload
from core.store.paging import PageQuery

WAYBILL = Upload("waybill.txt", b"A fictional waybill.\n")
BOTS = (*OTHERS, *RIVALS)
_STEPS_IN_A_TURN = 2


def let_bots_perform(stage: Stage) -> None:
    spared = commodities.ALL[commodities.FOR_PROGRAMS].name
    today = stage.ask(CLEARING_OFFICER, lambda context: context.today)
    for firm in BOTS:
        with suppress(Refusal):
            waiting = stage.ask(firm.trader, list_performances, Selection.WAITING, PageQuery(limit=10)).items
            cases = (
                stage.ask(firm.trader, show_performance, line.deal_id)
                for line in waiting
                if line.goods != spared
            )
            commands = filter(None, (_next_step(case, today) for case in cases))
            for command in islice(commands, _STEPS_IN_A_TURN):
                stage.do(firm.trader, command)


def _next_step(case: PerformanceView, today: date) -> Command[Any] | None:
    deal_id = case.deal.id
    for step in case.steps:
        if Move.CONFIRM in step.moves:
            return ConfirmDelivery(deal_id, step.id)
        if Move.ACCEPT in step.moves:
            return AcceptProposal(deal_id, step.id)
    # A delivery waits until the one before it has fallen due.
    made = [one.due for one in case.schedule if one.side is Side.SELLER and not one.left]
    for duty in case.duties:
        if duty.side is Side.BUYER and Move.PAY in case.moves:
            return Pay(deal_id, duty.left)
        if duty.side is Side.SELLER and Move.DELIVER in case.moves and max(made, default=date.min) < today:
            return Deliver(deal_id, duty.left, [WAYBILL])
    return None

"""Bots that pay, deliver and confirm, a few deals at a time, and agree to what a visitor proposes."""

from contextlib import suppress
from typing import Any

from app.demo import commodities
from app.demo.cast import OTHERS, RIVALS
from app.demo.stage import Stage
from clearing.performance.agreements import AcceptProposal
from clearing.performance.listing import Selection, list_performances
from clearing.performance.queries import Move, PerformanceView, show_performance
from clearing.performance.steps import ConfirmDelivery, Deliver, Pay
from core.files import Upload
from core.refusal import Refusal
from core.store.command import Command
from core.store.paging import Browse

WAYBILL = Upload("waybill.txt", b"A fictional waybill.\n")
BOTS = (*OTHERS, *RIVALS)
_STEPS_IN_A_TURN = 2


def let_bots_perform(stage: Stage) -> None:
    spared = commodities.ALL[commodities.FOR_PROGRAMS].name
    for firm in BOTS:
        with suppress(Refusal):
            waiting = stage.ask(firm.trader, list_performances, Selection.WAITING, Browse(limit=10)).items
            for line in [line for line in waiting if line.goods != spared][:_STEPS_IN_A_TURN]:
                if command := _next_step(stage.ask(firm.trader, show_performance, line.deal_id)):
                    stage.do(firm.trader, command)


def _next_step(case: PerformanceView) -> Command[Any] | None:
    deal_id = case.deal.id
    for step in case.steps:
        if Move.CONFIRM in step.moves:
            return ConfirmDelivery(deal_id, step.id)
        if Move.ACCEPT in step.moves:
            return AcceptProposal(deal_id, step.id)
    if Move.PAY in case.moves:
        return Pay(deal_id, case.left_to_pay)
    return Deliver(deal_id, case.left_to_deliver, [WAYBILL]) if Move.DELIVER in case.moves else None

"""The form of each move in a performance. Its fields are named as its command's."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from litestar.params import FromPath, FromQuery

from app.pages import names, timelines
from app.pages.fields import Choice, Day, Field, Files, Number, Paragraph, Radio
from app.pages.forms import Entries, Form, Item, Preview
from app.pages.performance import words
from app.pages.performance.facts import default_facts, enforced_facts
from app.pages.request import PageRequest, Reply, form_page
from app.pages.settlement_form import entered_settlement, settlement_fields
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.tenders.deliveries import DeliverItems, ItemDelivery, show_deliveries
from clearing.accounts import show_account
from clearing.deals import Side
from clearing.performance.queries import Move, PerformanceView, StepView, fitting_receipts, show_performance
from core.base.refusal import not_found
from core.base.text import Text, Value, _, joined
from core.reference.terms.wording import method_in_words, terms_in_words

_ANSWERS = (Move.CONFIRM, Move.OBJECT, Move.REJECT, Move.ACCEPT, Move.DECLINE)
_CHANGES = (Move.PROPOSE_TERMS, Move.SET_TERMS)
_REASON = Paragraph("reason", _("Reason"))
_PAPERS = Files("papers", _("Papers"), optional=True)
_UNDOING = _(
    "Undoing is final. What was delivered stays and is paid for; all other money and collateral return."
)
_WARNINGS = {
    Move.PAY: _("A payment cannot be taken back."),
    Move.CONFIRM: _("This cannot be undone. Money in escrow for this delivery goes to the seller."),
    Move.CONFIRM_DEFAULT: _(
        "This ends the deal, and moves the sums above. What an account lacks becomes an overdue debt."
    ),
    Move.PROPOSE_UNDOING: _UNDOING,
    Move.UNDO: _UNDOING,
}


@form_page("/performance/{deal_id:int}/{move:str}", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def make_move(
    request: PageRequest, deal_id: FromPath[int], move: FromPath[Move], figures: FromQuery[bool] = False
) -> Reply:
    """With `figures`, the two forms that change the terms ask for new figures rather than dates."""
    if move in _ANSWERS:
        raise not_found()
    case = await request.ask(show_performance, deal_id)
    facts = enforced_facts(request, case)
    if move is Move.DELIVER and (items := await request.ask(show_deliveries, deal_id)):
        return await _deliver_items(request, case, items, facts)
    if move in (Move.CLAIM, Move.CONFIRM_DEFAULT):
        facts += default_facts(request, case)
    if move is Move.PAY and Side.BUYER in case.deal.own_sides:
        facts.append((_("Free"), request.money((await request.ask(show_account, case.buyer.account)).free)))
    fields: list[Item] = [*await _fields(request, case, move)]
    if figures and move in _CHANGES:
        timeline = Preview(partial(timelines.of_new_figures, deal_id=deal_id))
        fields = [*settlement_fields(case.settlement, None, case.methods), timeline, fields[-1]]
    intro = (
        words.WORDS_MAY_DIFFER
        if case.words_may_differ and move in (Move.CLAIM, Move.CONFIRM_DEFAULT)
        else None
    )
    return await _offer(
        request, case, move, (), fields, facts=facts, intro=intro, warning=_WARNINGS.get(move)
    )


@form_page(
    "/performance/{deal_id:int}/steps/{step_id:int}/{move:str}", request_max_body_size=LARGEST_UPLOAD_BYTES
)
async def answer(
    request: PageRequest, deal_id: FromPath[int], step_id: FromPath[int], move: FromPath[Move]
) -> Reply:
    case = await request.ask(show_performance, deal_id)
    step = next((step for step in case.steps if step.id == step_id), None)
    if step is None or move not in _ANSWERS:
        raise not_found()
    warning = _UNDOING if move is Move.ACCEPT and step.terms is None else _WARNINGS.get(move)
    fields = await _fields(request, case, move)
    return await _offer(request, case, move, (step_id,), fields, facts=_facts(case, step), warning=warning)


async def _offer(
    request: PageRequest,
    case: PerformanceView,
    move: Move,
    ids: tuple[int, ...],
    fields: Sequence[Item],
    **more: Any,
) -> Reply:
    command: Any = words.COMMANDS[move]
    request.expect(command)
    deal, dangerous = case.deal, move in (Move.CONFIRM_DEFAULT, Move.UNDO)
    about, back = f"{deal.number} · {deal.goods}", f"/performance/{deal.id}"
    form = Form(words.MOVES[move], fields, about=about, back=back, dangerous=dangerous, **more)
    return await request.offer(
        form, lambda entries: command(deal.id, *ids, **_inputs(entries)), _("The step is recorded.")
    )


async def _deliver_items(
    request: PageRequest, case: PerformanceView, items: list[ItemDelivery], facts: list[tuple[Text, Value]]
) -> Reply:
    request.expect(DeliverItems)
    deal, left = case.deal, [one for one in items if one.reported < one.item.quantity]
    fields: list[Item] = [
        Number(
            f"item{one.id}",
            joined([one.item.name, one.item.place], " · "),
            one.item.unit,
            initial=one.item.quantity - one.reported,
            optional=True,
            depends=True,
            half=True,
        )
        for one in left
    ]
    form = Form(
        DeliverItems.caption,
        [*fields, *(await _fields(request, case, Move.DELIVER))[1:]],
        about=f"{deal.number} · {deal.goods}",
        back=f"/performance/{deal.id}",
        intro=_("What is left of each item is filled in. Clear those that have not come."),
        facts=facts,
    )

    def command(entries: Entries) -> DeliverItems:
        given = {one.id: quantity for one in left if (quantity := entries[f"item{one.id}"])}
        return DeliverItems(deal.id, given, entries["papers"], entries["note"])

    return await request.offer(form, command, _("The step is recorded."))


def _inputs(entries: Entries) -> Entries:
    if "payment_days" not in entries:
        return entries
    written = {name: entries[name] for name in ("note", "reason") if name in entries}
    return written | {"settlement": entered_settlement(entries)}


def _facts(case: PerformanceView, step: StepView) -> list[tuple[Text, Value]]:
    facts: list[tuple[Text, Value | None]] = [
        (words.STEPS[step.kind], step.at),
        (
            _("Quantity"),
            step.quantity and _("{quantity} {unit}", quantity=step.quantity, unit=case.deal.unit),
        ),
    ]
    if step.settlement:
        facts += [(line.label, line.text) for line in terms_in_words(step.settlement)]
    elif step.terms:
        facts += [
            (_("Method"), words.METHODS[step.terms.method]),
            (_("Payment by"), step.terms.payment_due),
            (_("Delivery by"), step.terms.delivery_due),
        ]
    facts.append((_("Note"), step.note))
    return [(label, value) for label, value in facts if value]


async def _fields(request: PageRequest, case: PerformanceView, move: Move) -> list[Field]:
    in_parts = _("What is due next is filled in. It can be more, or less.")
    due = {duty.side: duty.left for duty in case.duties}
    quantity = Number(
        "quantity",
        _("Quantity"),
        case.deal.unit,
        initial=due.get(Side.SELLER) or _next(case, Side.SELLER),
        hint=in_parts,
    )
    match move:
        case Move.PAY:
            amount = due.get(Side.BUYER) or _next(case, Side.BUYER)
            return [Number("amount", _("Amount"), request.currency, initial=amount, hint=in_parts)]
        case Move.DELIVER:
            return [
                quantity,
                Files("papers", _("Delivery papers")),
                Paragraph("note", _("Note"), optional=True),
            ]
        case Move.COMMIT_RECEIPT:
            return [await _receipt_picker(request, case), quantity]
        case Move.CONFIRM:
            return [Paragraph("note", _("Note"), optional=not request.actor.is_staff)]
        case Move.PROPOSE_TERMS:
            return [*_terms_fields(case), Paragraph("note", _("Note"), optional=True)]
        case Move.SET_TERMS:
            return [*_terms_fields(case), _REASON]
        case Move.CONFIRM_DEFAULT:
            late = case.duty.side if case.duty else None
            return [Radio("side", _("Who has defaulted"), names.SIDES, initial=late), _REASON]
        case Move.OBJECT | Move.CLAIM:
            return [_REASON, _PAPERS]
        case Move.UNDO:
            return [_REASON, Files("papers", _("The court's ruling"))]
        case Move.REJECT | Move.DISMISS | Move.PROPOSE_UNDOING:
            return [_REASON]
        case Move.ACCEPT | Move.DECLINE | Move.PAY_DEBT:
            return []


def _next(case: PerformanceView, side: Side) -> Decimal | None:
    return next((due.left for due in case.schedule if due.side is side and due.left), None)


def _terms_fields(case: PerformanceView) -> list[Field]:
    if case.settlement is None:
        return [
            Radio(
                "method",
                _("Method"),
                {one: method_in_words(one) for one in case.methods},
                initial=case.terms.method,
            ),
            *(
                Day(
                    name,
                    label,
                    hint=_("Now {day}. If empty, it follows from the method.", day=day),
                    optional=True,
                    half=True,
                )
                for name, label, day in (
                    ("payment_due", _("Payment by"), case.terms.payment_due),
                    ("delivery_due", _("Delivery by"), case.terms.delivery_due),
                )
            ),
        ]
    hint = _("Nothing that this side has yet to do falls due sooner, and no penalty runs for it until then.")
    return [
        Day("payment_due", _("Next payment by"), initial=case.terms.payment_due, hint=hint, half=True),
        Day("delivery_due", _("Next delivery by"), initial=case.terms.delivery_due, hint=hint, half=True),
    ]


async def _receipt_picker(request: PageRequest, case: PerformanceView) -> Choice:
    options = {
        one.receipt_id: f"{one.number} · {one.warehouse} · {request.reader.number(one.free)} {one.unit}"
        for one in await request.ask(fitting_receipts, case.deal.id)
    }
    hint = None if options else _("The seller has no free receipt for these goods. Deposit one first.")
    return Choice("receipt_id", _("Warehouse receipt"), options, initial=next(iter(options), None), hint=hint)


ROUTES = (make_move, answer)

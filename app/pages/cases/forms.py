"""The form of each move in a case."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from litestar.params import FromPath

from app.pages import names
from app.pages.cases import words
from app.pages.fields import Checks, Choice, Day, Field, Files, Number, Paragraph, Radio, Seen, Time
from app.pages.forms import Entries, Form
from app.pages.profile import YOUR_PASSWORD
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.signing import sign_award
from app.service.limits import LARGEST_UPLOAD_BYTES
from arbitration.disputes import claims, panel, rulings
from arbitration.disputes.enforcement import CarryOut
from arbitration.disputes.queries import CaseView, RulingView, show_case
from arbitration.disputes.states import Move
from arbitration.disputes.tables import DealOutcome
from clearing.deals import show_deal
from core.base.text import Text, _
from core.store.command import Command

_TEXT, _REASON = Paragraph("text", _("Statement"), 8), Paragraph("text", _("Reason"))
_PAPERS = Files("papers", _("Evidence"), optional=True)
_PANEL = Radio("panel_size", _("Panel"), {1: _("One arbitrator"), 3: _("Three arbitrators")}, initial=1)
_COMMANDS: dict[Move, Callable[..., Command[Any]]] = {
    Move.RESPOND: claims.Respond,
    Move.SUBMIT: claims.Submit,
    Move.WITHDRAW: claims.WithdrawCase,
    Move.REFUSE: claims.RefuseClaim,
    Move.APPOINT: panel.AppointPanel,
    Move.ACCEPT_PANEL: panel.AcceptPanel,
    Move.CHALLENGE: panel.ChallengeArbitrator,
    Move.DECIDE_CHALLENGE: panel.DecideChallenge,
    Move.STEP_DOWN: panel.StepDown,
    Move.CALL_HEARING: panel.CallHearing,
    Move.RECORD_HEARING: panel.RecordHearing,
    Move.CARRY_OUT: CarryOut,
    Move.CLAIM: lambda case_id, agreement=(), **rest: claims.BringClaim(
        case_id, agreement=next(iter(agreement), None), **rest
    ),
    Move.DRAFT_AWARD: lambda case_id, **remedy: rulings.DraftAward(case_id, rulings.Remedy(**remedy)),
    Move.OFFER_SETTLEMENT: lambda case_id, **remedy: rulings.OfferSettlement(
        case_id, rulings.Remedy(**remedy)
    ),
    Move.ACCEPT_SETTLEMENT: lambda case_id, ruling_id: rulings.AcceptSettlement(case_id, _number(ruling_id)),
    Move.DECLINE_OFFER: lambda case_id, ruling_id: rulings.DeclineSettlement(case_id, _number(ruling_id)),
    Move.WITHDRAW_OFFER: lambda case_id, ruling_id: rulings.WithdrawSettlement(case_id, _number(ruling_id)),
    Move.HAND_OVER: panel.HandOverCase,
}
"""Each takes the case and the form's fields by name."""
_WARNINGS = {
    Move.CLAIM: _("The deal's collateral is frozen until the case ends."),
    Move.SIGN_AWARD: _("Once a majority has signed, the award is carried out in the ledger."),
    Move.ACCEPT_SETTLEMENT: _("The settlement is carried out in the ledger, and ends the case."),
}


def _number(typed: str) -> int:
    return int(typed) if typed.isascii() and typed.isdecimal() and len(typed) < 19 else 0


def _remedy_fields(currency: str) -> list[Field]:
    return [
        Paragraph("reasons", _("Reasons"), 8),
        Radio(
            "fate",
            _("Decision"),
            words.FATES,
            initial=DealOutcome.RELEASE,
            hint=_(
                "A forfeit ends an open deal as a default does: an unearned prepayment, unpaid deliveries "
                "and penalties are collected besides the sum below."
            ),
        ),
        Choice("payer", _("Who pays the other side"), names.SIDES, optional=True, half=True),
        Number("amount", _("Amount"), currency, hint=_("Beyond any collateral."), optional=True, half=True),
    ]


def _fields(request: PageRequest, case: CaseView, move: Move) -> Sequence[Field]:
    match move:
        case Move.CLAIM:
            agreement = Files("agreement", _("Written arbitration agreement"), many=False)
            return [
                _TEXT,
                replace(_PAPERS, optional=False),
                *([agreement] if case.needs_agreement else []),
                _PANEL,
            ]
        case Move.RESPOND:
            return [_TEXT, _PAPERS, _PANEL]
        case Move.SUBMIT:
            return [_TEXT, _PAPERS]
        case Move.RECORD_HEARING:
            return [replace(_TEXT, label=_("Minutes")), _PAPERS]
        case Move.WITHDRAW | Move.REFUSE | Move.STEP_DOWN:
            return [_REASON]
        case Move.APPOINT:
            hint = _("Seats to fill: {count}.", count=case.panel_size - len(case.panel))
            return [
                Checks(
                    "arbitrators", _("Arbitrators"), {one.id: one.name for one in case.candidates}, hint=hint
                )
            ]
        case Move.CHALLENGE:
            return [
                Radio("arbitrator", _("Arbitrator"), {one.id: one.name for one in case.panel}),
                _REASON,
                _PAPERS,
            ]
        case Move.DECIDE_CHALLENGE:
            waiting = {one.id: one.title for one in case.entries if one.id in case.open_challenges}
            return [
                Radio("challenge_id", _("Challenges"), waiting, initial=next(iter(waiting), None)),
                Radio(
                    "upheld",
                    _("Decision"),
                    {True: _("The challenge is upheld."), False: _("The challenge is dismissed.")},
                ),
                _REASON,
            ]
        case Move.CALL_HEARING:
            return [
                Day("day", _("Date"), half=True),
                Time("starts", _("Time"), half=True),
                Field("place", _("Place or link")),
            ]
        case Move.DRAFT_AWARD | Move.OFFER_SETTLEMENT:
            return _remedy_fields(request.currency)
        case Move.SIGN_AWARD:
            drafts = {one.id: f"№ {one.id}. {_gist(request, one)}" for one in case.drafts}
            return [
                Radio("ruling_id", _("Draft of the award"), drafts, initial=max(drafts, default=None)),
                YOUR_PASSWORD,
            ]
        case Move.HAND_OVER:
            return [Radio("secretary", _("Secretary"), {one.id: one.name for one in case.other_secretaries})]
        case Move.ACCEPT_SETTLEMENT | Move.DECLINE_OFFER | Move.WITHDRAW_OFFER:
            return [Seen("ruling_id", _("Offer to settle"), initial=case.offer.id if case.offer else 0)]
        case _:
            return []


def _gist(request: PageRequest, ruling: RulingView) -> str:
    fate = request.reader.say(words.FATES[ruling.fate])
    if not (ruling.payer and ruling.amount):
        return fate
    paid = _("{side} pays {amount}.", side=names.SIDES[ruling.payer], amount=request.money(ruling.amount))
    return f"{fate}. {request.reader.say(paid)}"


def _facts(request: PageRequest, case: CaseView, move: Move) -> list[tuple[Text, str]]:
    if move in (Move.ACCEPT_SETTLEMENT, Move.DECLINE_OFFER, Move.WITHDRAW_OFFER) and case.offer:
        return [(_("Offer to settle"), _gist(request, case.offer)), (_("Reasons"), case.offer.reasons)]
    return [(_("Panel"), "\n".join(one.name for one in case.panel))] if move is Move.ACCEPT_PANEL else []


@form_page("/cases/{case_id:int}/{move:str}", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def make_move(request: PageRequest, case_id: FromPath[int], move: FromPath[Move]) -> Reply:
    case, path = await request.ask(show_case, case_id), f"/cases/{case_id}"
    if request.method == "GET" and move not in case.moves:
        return request.go(path)
    form = Form(
        words.MOVES[move],
        _fields(request, case, move),
        about=f"{case.number} · {case.goods}",
        facts=_facts(request, case, move),
        warning=_WARNINGS.get(move),
        dangerous=move in (Move.WITHDRAW, Move.REFUSE),
        back=path,
    )

    async def act(entries: Entries) -> Reply:
        if move is Move.SIGN_AWARD:
            await sign_award(request, case_id, **entries)
        else:
            await request.send_command(_COMMANDS[move](case_id, **entries))
        return request.go("/cases" if move is Move.HAND_OVER else path, _("The step is recorded."))

    return await request.handle(form, act)


@form_page("/deals/{deal_id:int}/dispute")
async def dispute(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    request.expect(claims.OpenDispute)
    deal = await request.ask(show_deal, deal_id)
    intro = _(
        "Only the other side sees this. If you do not settle in the time that the rules give, you can "
        "bring a claim."
    )
    form = Form(
        claims.OpenDispute.caption,
        [_TEXT],
        about=f"{deal.number} · {deal.goods}",
        intro=intro,
        back=f"/deals/{deal_id}",
    )
    return await request.offer(
        form,
        lambda entries: claims.OpenDispute(deal_id, **entries),
        _("Notice of a dispute is given."),
        lambda made: f"/cases/{made.id}",
    )


ROUTES = (make_move, dispute)

"""An award or a settlement. Storing the signed document is what carries it out (ARB-3)."""

from functools import partial

from arbitration.disputes.case import case_of
from arbitration.disputes.enforcement import enforce_signed_award
from arbitration.disputes.queries import FATE_NAMES, show_case
from arbitration.disputes.rulings import CaseDecided
from arbitration.disputes.tables import Ruling
from clearing.deals import Side
from core.base.money import MONEY
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.rulebooks.signatures import SignableKind
from core.store.outbox import enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing, Signers
from reporting.national.records import signature_blocks
from reporting.printing.blocks import (
    Block,
    Cell,
    Clause,
    Facts,
    Prose,
    Section,
    in_words,
    measured,
    print_blocks,
)
from reporting.printing.frame import Frame

_SIDES = {Side.BUYER: _("Buyer"), Side.SELLER: _("Seller")}


class IssueAward(DocumentJob):
    stored_name = "IssueAward"

    case_id: int
    is_settlement: bool

    @property
    def number(self) -> str:
        return number_of(Subject.CASE.of(self.case_id))

    @property
    def title(self) -> Text:
        return (
            _("Settlement of a dispute") if self.is_settlement else _("Award of the exchange's arbitration")
        )

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        if (ruling := case_of(context, self.case_id).ruling) is None:
            raise ValueError("only a case that is decided has a decision")
        nationals = signature_blocks(context, SignableKind.AWARD, ruling.id)
        return partial(print_blocks, frame, [*ruling_blocks(context, self.case_id, ruling), *nationals])

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.AWARD, Subject.CASE.of(self.case_id))

    def signers(self, context: Context) -> Signers:
        case = case_of(context, self.case_id)
        votes = case.votes_for(case.ruling) if case.ruling else ()
        return Signers(to_sign=[vote.fingerprint for _seat, vote in votes if vote.fingerprint])

    def announce(self, tx: Transaction) -> None:
        enforce_signed_award(tx, self.case_id)


def ruling_blocks(context: Context, case_id: int, ruling: Ruling) -> list[Block]:
    """Of a decision, or of a draft that the arbitrators are to sign."""
    view, currency, is_settlement = (
        show_case(context, case_id),
        context.reference.currency,
        bool(ruling.offered_by),
    )
    sides = (view.claimant_side, view.claimant_side.other)
    parties: list[tuple[Text, *tuple[Cell, ...]]] = [
        (_("Party to the deal"), *(_SIDES[side] for side in sides)),
        (_("Name"), view.claimant, view.respondent),
    ]
    blocks: list[Block] = [
        Section(_("Parties")),
        Facts(parties, [_("Claimant"), _("Respondent")]),
        Section(_("Case")),
        Facts(
            [
                (_("Deal"), f"{view.deal_number} · {view.goods} · {measured(view.total, currency)}"),
                (_("Claim brought"), view.claimed_at),
                (_("Hearing"), None if is_settlement else view.hearing_at),
                (_("Panel"), None if is_settlement else "\n".join(one.name for one in view.panel)),
                (_("Signed by"), "\n".join(view.decision.signed_by) if view.decision else None),
            ]
        ),
        Section(_("Reasons")),
        Prose(ruling.reasons),
        Section(_("Decision")),
        Clause(FATE_NAMES[ruling.fate]),
    ]
    if ruling.payer and (amount := MONEY.decimal(ruling.amount_minor)):
        paid: list[tuple[Text, Cell]] = [
            (_("Who pays the other side"), _SIDES[ruling.payer]),
            (_("Amount"), measured(amount, currency)),
        ]
        blocks += Facts(paid), in_words(amount, currency)
    return blocks


def enqueue_award(tx: Transaction, event: CaseDecided) -> None:
    enqueue(tx, award_to_issue(tx, event.case_id))


def award_to_issue(context: Context, case_id: int) -> IssueAward:
    if (ruling := case_of(context, case_id).ruling) is None:
        raise not_found()
    return IssueAward(case_id, ruling.offered_by is not None)

"""An award or a settlement. Storing the signed document is what carries it out (ARB-3)."""

from functools import partial

from arbitration.disputes.case import case_of
from arbitration.disputes.enforcement import enforce_signed_award
from arbitration.disputes.queries import FATE_NAMES, show_case
from arbitration.disputes.rulings import CaseDecided
from clearing.deals import Side
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.store.outbox import enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing, Signers
from reporting.printing.blocks import Block, Clause, Facts, Prose, Section, in_words, measured, print_blocks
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
        view, currency = show_case(context, self.case_id), context.reference.currency
        if (decision := view.decision) is None:
            raise ValueError("only a case that is decided has a decision")
        sides = (view.claimant_side, view.claimant_side.other)
        blocks: list[Block] = [
            Section(_("Parties")),
            Facts(
                [
                    (_("Party to the deal"), *(_SIDES[side] for side in sides)),
                    (_("Name"), view.claimant, view.respondent),
                ],
                [_("Claimant"), _("Respondent")],
            ),
            Section(_("Case")),
            Facts(
                [
                    (_("Deal"), f"{view.deal_number} · {view.goods} · {measured(view.total, currency)}"),
                    (_("Claim brought"), view.claimed_at),
                    (_("Hearing"), None if self.is_settlement else view.hearing_at),
                    (_("Panel"), None if self.is_settlement else "\n".join(one.name for one in view.panel)),
                    (_("Signed by"), "\n".join(decision.signed_by)),
                ]
            ),
            Section(_("Reasons")),
            Prose(decision.reasons),
            Section(_("Decision")),
            Clause(FATE_NAMES[decision.fate]),
        ]
        if decision.payer and decision.amount:
            blocks += [
                Facts(
                    [
                        (_("Who pays the other side"), _SIDES[decision.payer]),
                        (_("Amount"), measured(decision.amount, currency)),
                    ]
                ),
                in_words(decision.amount, currency),
            ]
        return partial(print_blocks, frame, blocks)

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.AWARD, Subject.CASE.of(self.case_id))

    def signers(self, context: Context) -> Signers:
        case = case_of(context, self.case_id)
        return Signers(
            to_sign=[vote.fingerprint for _seat, vote in case.votes_for(case.ruling)] if case.ruling else ()
        )

    def announce(self, tx: Transaction) -> None:
        enforce_signed_award(tx, self.case_id)


def enqueue_award(tx: Transaction, event: CaseDecided) -> None:
    enqueue(tx, award_to_issue(tx, event.case_id))


def award_to_issue(context: Context, case_id: int) -> IssueAward:
    if (ruling := case_of(context, case_id).ruling) is None:
        raise not_found()
    return IssueAward(case_id, ruling.offered_by is not None)

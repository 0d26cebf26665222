"""The written decision on an application for membership (MEM-1)."""

from functools import partial

from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.application_queries import ApplicationView, application_view
from core.reference.members.applications import GROUND_NAMES, ApplicationDecided, MembershipApplication, State
from core.reference.rulebooks.names import market_name
from core.store.outbox import enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import Block, Clause, Facts, Section, print_blocks
from reporting.printing.frame import Frame


class IssueAdmissionDecision(DocumentJob):
    stored_name = "IssueAdmissionDecision"

    application_id: int

    @property
    def number(self) -> str:
        return number_of(Subject.APPLICATION.of(self.application_id))

    @property
    def title(self) -> Text:
        return _("Decision on membership")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        view = application_view(context, context.get(MembershipApplication, self.application_id))
        markets = [
            market_name(one, context.reference.in_force(one, context.today).rules.title)
            for one in view.admitted_to
        ]
        admitted = _("The applicant is admitted as a member of the exchange, to the markets named below.")
        blocks: list[Block] = [
            Section(_("Applicant")),
            Facts(
                [
                    (_("Company name"), view.details.name),
                    (_("Tax number"), view.details.tax_id),
                    (_("Address"), view.details.address),
                    (_("Application filed"), view.at),
                ]
            ),
            Section(_("Decision")),
            Clause(
                admitted if view.state is State.ADMITTED else _("The application for membership is refused.")
            ),
            Facts(
                [
                    (_("Date and time"), view.decided_at),
                    (_("Code"), view.member),
                    *((_("Market"), one) for one in markets),
                    (_("Ground"), GROUND_NAMES[view.ground] if view.ground else None),
                    (_("Reason"), view.reason),
                ]
            ),
        ]
        return partial(print_blocks, frame, blocks)

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.ADMISSION_DECISION, Subject.APPLICATION.of(self.application_id))


def enqueue_decision(tx: Transaction, event: ApplicationDecided) -> None:
    enqueue(tx, IssueAdmissionDecision(event.application_id))


def decision_to_issue(view: ApplicationView) -> IssueAdmissionDecision:
    if view.state is State.WAITING:
        raise not_found()
    return IssueAdmissionDecision(view.id)

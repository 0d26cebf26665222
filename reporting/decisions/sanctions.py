"""The signed decision on a sanction, which is also the report to the regulator (ARB-5)."""

from functools import partial

from arbitration.sanctions.proceedings import SanctionDecided
from arbitration.sanctions.queries import show_proceeding, visible_proceeding
from arbitration.sanctions.tables import Decision
from core.base.access import Role
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, users_in
from core.reference.members.tables import Member
from core.reference.rulebooks.names import market_name
from core.store.outbox import Job, Lane, enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import Block, Clause, Facts, Prose, Section, print_blocks
from reporting.printing.frame import Frame


class SendSanction(Job):
    stored_name = "SendSanction"
    lane = Lane.REGULATOR

    decision_id: int


class IssueSanction(DocumentJob):
    stored_name = "IssueSanction"

    proceeding_id: int
    decision_id: int
    quashes: bool

    @property
    def number(self) -> str:
        return number_of(Subject.PROCEEDING.of(self.proceeding_id)) + ("-A" if self.quashes else "")

    @property
    def title(self) -> Text:
        return _("Decision on an appeal") if self.quashes else _("Decision on a sanction")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        view, decision = show_proceeding(context, self.proceeding_id), context.get(Decision, self.decision_id)
        row = visible_proceeding(context, self.proceeding_id)
        member = context.get(Member, row.member_id)
        version = context.reference.versions[row.rulebook_id]
        blocks: list[Block] = [
            Section(_("Case")),
            Facts(
                [
                    (_("Member"), member.name),
                    (_("Tax number"), member.tax_id),
                    (_("Market"), market_name(version.market, version.rules.title)),
                    (_("Notice given"), view.at),
                    (_("Decided"), decision.at),
                ]
            ),
            Section(_("Charge")),
            Prose(view.charge),
            Section(_("Reasons")),
            Prose(decision.reasons),
            Section(_("Decision")),
            Facts([(_("Sanction"), view.sanction)]),
            Clause(
                _("The sanction is quashed.")
                if self.quashes
                else _("The member may appeal against this decision.")
            ),
        ]
        return partial(print_blocks, frame, blocks)

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.SANCTION, Subject.PROCEEDING.of(self.proceeding_id))

    def announce(self, tx: Transaction) -> None:
        view = show_proceeding(tx, self.proceeding_id)
        notify(tx, users_in(tx, Role.REGULATOR), Subject.PROCEEDING.of(view.id), view.name, self.title)
        enqueue(tx, SendSanction(self.decision_id))


def enqueue_sanction(tx: Transaction, event: SanctionDecided) -> None:
    enqueue(tx, sanction_to_issue(tx, event.decision_id))


def sanction_to_issue(context: Context, decision_id: int) -> IssueSanction:
    decision = context.get(Decision, decision_id)
    return IssueSanction(
        visible_proceeding(context, decision.proceeding_id).id, decision.id, decision.quashes
    )

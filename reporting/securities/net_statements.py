"""The signed statement of net positions that an issuer gets after a session (CLR-7)."""

from functools import partial

from clearing.netting.lifecycle import NettingOpened, NettingRedone
from clearing.netting.queries import netting_detail, show_netting
from clearing.netting.tables import Netting
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.store.outbox import enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import Block, Column, Facts, Note, Section, Table, print_blocks
from reporting.printing.frame import Frame

_COLUMNS = (
    Column(_("Account"), 20),
    Column(_("Holder"), 40),
    Column(_("Asset"), 20),
    Column(_("Net position"), 20, figures=True),
)


class IssueNetStatement(DocumentJob):
    stored_name = "IssueNetStatement"

    netting_id: int
    version: int = 1

    @property
    def number(self) -> str:
        return number_of(Subject.NETTING.of(self.netting_id)) + (
            f"-V{self.version}" if self.version > 1 else ""
        )

    @property
    def title(self) -> Text:
        return _("Net statement")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        detail = netting_detail(context, context.get(Netting, self.netting_id))
        replaced = IssueNetStatement(self.netting_id, self.version - 1).number if self.version > 1 else None
        blocks: list[Block] = [
            Section(_("Trading day")),
            Facts(
                [
                    (_("Date"), detail.netting.day),
                    (_("Issuer"), detail.netting.issuer),
                    (_("Deals"), len(detail.deals)),
                    (_("Replaces"), replaced),
                ]
            ),
            Section(_("Net positions")),
            Table(_COLUMNS, [(one.account, one.holder, one.asset, one.net) for one in detail.positions]),
            Note(_("A position below zero is owed. Money includes the buyer's fee.")),
        ]
        return partial(print_blocks, frame, blocks)

    def filing(self, context: Context) -> Filing:
        """For no account, as the issuer's broker must not see other members' positions."""
        return Filing(DocumentKind.NET_STATEMENT, Subject.NETTING.of(self.netting_id))


def enqueue_statement(tx: Transaction, event: NettingOpened | NettingRedone) -> None:
    enqueue(tx, latest_statement(tx, event.netting_id))


def latest_statement(context: Context, netting_id: int) -> IssueNetStatement:
    return IssueNetStatement(netting_id, 1 + (context.get(Netting, netting_id).redone or 0))


def statement_to_issue(context: Context, netting_id: int) -> IssueNetStatement:
    if not show_netting(context, netting_id).netting.whole:
        raise not_found()
    return latest_statement(context, netting_id)

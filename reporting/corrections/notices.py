"""The signed notice that a deal has been annulled, in whole or in part."""

from functools import partial

from sqlmodel import select

from clearing.deals import deal_view, show_deal
from clearing.failures import DealFailure, Failure
from clearing.tables import Deal
from core.base.money import MONEY, quantity_of
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.store.outbox import enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import Block, Cell, Clause, Facts, Section, measured, print_blocks
from reporting.printing.frame import Frame
from reporting.results.publishing import FailureRecorded


class IssueAnnulmentNotice(DocumentJob):
    """One for both sides. It names neither, as they may not know each other."""

    stored_name = "IssueAnnulmentNotice"

    deal_id: int

    @property
    def number(self) -> str:
        return f"{number_of(Subject.DEAL.of(self.deal_id))}-N"

    @property
    def title(self) -> Text:
        return _("Notice of annulment")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        row = context.get(Deal, self.deal_id)
        deal, failure = deal_view(context, row), annulment_of(context, self.deal_id)
        if failure is None:
            raise ValueError("only an annulled deal has a notice")
        made: list[tuple[Text, Cell]] = [
            (_("Deal number"), deal.number),
            (_("Date and time of the deal"), deal.at),
            (_("Name of the goods"), deal.goods),
            (_("Quantity"), measured(deal.quantity, deal.unit)),
            (_("Total of the deal"), measured(deal.total, deal.currency)),
        ]
        whole = _("The deal is annulled. Its reports, certificates and contracts no longer hold.")
        part = _(
            "The deal is annulled in part. Its reports, certificates and contracts hold only for what stands."
        )
        blocks: list[Block] = [
            Section(_("Deal")),
            Facts(made),
            Section(_("Annulment")),
            Clause(whole if failure.fate is DealFailure.ANNULLED else part),
            Facts([(_("Date and time"), failure.at)]),
        ]
        if failure.standing_units:
            quantity, total = quantity_of(failure.standing_units), MONEY.decimal(failure.standing_minor(row))
            standing = [
                (_("Quantity that stands"), measured(quantity, deal.unit)),
                (_("Total that stands"), measured(total, deal.currency)),
            ]
            blocks.append(Facts(standing))
        return partial(print_blocks, frame, blocks)

    def filing(self, context: Context) -> Filing:
        return Filing.for_both(DocumentKind.ANNULMENT_NOTICE, context.get(Deal, self.deal_id))


def annulment_of(context: Context, deal_id: int) -> Failure | None:
    """A default leaves the deal standing, and its documents true."""
    query = select(Failure).where(Failure.deal_id == deal_id, Failure.fate != DealFailure.DEFAULTED)
    return context.session.exec(query).first()


def enqueue_notice(tx: Transaction, event: FailureRecorded) -> None:
    if event.fate is not DealFailure.DEFAULTED:
        enqueue(tx, IssueAnnulmentNotice(event.deal_id))


def notice_to_issue(context: Context, deal_id: int) -> IssueAnnulmentNotice:
    if annulment_of(context, show_deal(context, deal_id).id) is None:
        raise not_found()
    return IssueAnnulmentNotice(deal_id)

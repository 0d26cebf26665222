"""The bid report as a signed document (TND-6)."""

from functools import partial

from auctions.procurement.procedure import procedure_of
from auctions.procurement.queries.room import bid_report
from core.base.money import MONEY
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import Column, Facts, Section, Table, measured, print_blocks
from reporting.printing.frame import Frame

_PLACES = (
    Column(_("No."), 8, figures=True),
    Column(_("Participant"), 44),
    Column(_("Date and time"), 26),
    Column(_("Price"), 22, figures=True),
)


class IssueBidReport(DocumentJob):
    stored_name = "IssueBidReport"

    auction_id: int

    @property
    def number(self) -> str:
        return f"{number_of(Subject.AUCTION.of(self.auction_id))}-BR"

    @property
    def title(self) -> Text:
        return _("Bid report")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        procedure = procedure_of(context, self.auction_id)
        terms, ranked = procedure.terms, procedure.ranked(procedure.bids())
        facts = Facts(
            [
                (_("Number"), procedure.number),
                (_("Initiator"), terms.initiator_name),
                (_("Name of the goods"), terms.lot),
                (_("Start price"), measured(MONEY.decimal(terms.start_minor), context.reference.currency)),
                (_("Closing"), procedure.timetable.closes_at),
            ]
        )
        rows = [
            (
                place,
                f"{bid.bidder} · {procedure.party(bid).company.name}",
                bid.at,
                MONEY.decimal(bid.price_minor),
            )
            for place, bid in enumerate(ranked, 1)
        ]
        return partial(
            print_blocks,
            frame,
            [Section(_("Auction")), facts, Section(_("Bid report")), Table(_PLACES, rows)],
        )

    def filing(self, context: Context) -> Filing:
        procedure = procedure_of(context, self.auction_id)
        return Filing(DocumentKind.BID_REPORT, procedure.subject, procedure.auction.account_id)


def bid_report_to_issue(context: Context, auction_id: int) -> IssueBidReport:
    """For those who get the bid report."""
    bid_report(context, auction_id)
    return IssueBidReport(auction_id)

"""The public protocol of an auction that has ended. It says what the outcome's page says."""

from functools import partial

from auctions.procurement.moves import AuctionMoved
from auctions.procurement.procedure import procedure_of
from auctions.procurement.queries.outcome import show_outcome
from auctions.procurement.states import ENDING_NAMES, STATE_NAMES
from core.base.money import QUANTITY
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.store.outbox import enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import Block, Column, Facts, Section, Table, in_words, measured, print_blocks
from reporting.printing.frame import Frame

_COLUMNS = (
    Column(_("No."), 8, figures=True),
    Column(_("Date and time"), 30),
    Column(_("Participant"), 30),
    Column(_("Price"), 32, figures=True),
)


class IssueProtocol(DocumentJob):
    stored_name = "IssueProtocol"

    auction_id: int

    @property
    def number(self) -> str:
        return f"{number_of(f'auction:{self.auction_id}')}-P"

    @property
    def title(self) -> Text:
        return _("Auction protocol")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        return partial(print_blocks, frame, _blocks(context, self.auction_id))

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.PROTOCOL, Subject.AUCTION.of(self.auction_id))


def enqueue_protocol(tx: Transaction, event: AuctionMoved) -> None:
    if event.is_public and event.has_ended:
        enqueue(tx, IssueProtocol(event.auction_id))


def protocol_to_issue(context: Context, auction_id: int) -> IssueProtocol:
    return IssueProtocol(show_outcome(context, auction_id).id)


def _blocks(context: Context, auction_id: int) -> list[Block]:
    procedure, outcome = procedure_of(context, auction_id), show_outcome(context, auction_id)
    terms = procedure.terms
    times = procedure.timetable
    winner = outcome.winner
    currency = context.reference.currency
    parts: list[Block] = [
        Section(_("Auction")),
        Facts(
            [
                (_("Number"), outcome.number),
                (_("Initiator"), terms.initiator_name),
                (_("Broker"), terms.broker_name),
                (_("Name of the goods"), terms.lot),
                (_("Quantity"), measured(QUANTITY.trimmed(terms.quantity_units), terms.unit)),
                (_("Start price"), measured(outcome.start_price, currency)),
                (_("VAT"), _("All prices are net of VAT.") if terms.net_of_vat else None),
                (_("Announced"), procedure.auction.published_at),
                (_("Opening"), times.opens_at if procedure.was_closed else None),
                (_("Closing"), times.closes_at if procedure.was_closed else None),
            ]
        ),
        Section(_("Outcome")),
        Facts(
            [
                (_("Status"), STATE_NAMES[outcome.state]),
                (_("Date and time"), procedure.ended_at()),
                (_("Reason"), ENDING_NAMES[outcome.ending] if outcome.ending else None),
                (_("Deal number"), outcome.deal_number),
            ]
        ),
    ]
    if winner:
        named = " · ".join(filter(None, (winner.bidder, winner.name, winner.broker)))
        won = Facts([(_("Winner"), named), (_("Winning price"), measured(winner.price, currency))])
        parts += [won, in_words(winner.price, currency)]
    if outcome.bids:
        rows = [(place, bid.at, bid.bidder, bid.price) for place, bid in enumerate(outcome.bids, start=1)]
        parts += [Section(_("Register of bids")), Table(_COLUMNS, rows)]
    return parts

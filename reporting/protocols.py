"""The public protocol of an auction that has ended. It says what the outcome's page says."""

from functools import partial

from auctions.procurement.moves import AuctionMoved
from auctions.procurement.procedure import procedure_of
from auctions.procurement.queries.outcome import show_outcome
from auctions.procurement.states import ENDING_NAMES, STATE_NAMES
from auctions.tenders.items import spread
from auctions.tenders.lot_queries import lot_items
from core.base.money import MONEY, QUANTITY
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
_ITEMS = (
    Column(_("Code"), 20),
    Column(_("Name"), 30),
    Column(_("Quantity"), 16, figures=True),
    Column(_("Start price"), 17, figures=True),
    Column(_("Share of the winning price"), 17, figures=True),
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
    if items := lot_items(context, auction_id, None):
        starts = [MONEY.units(one.start_price) for one in items]
        shares = spread(starts, MONEY.units(winner.price)) if winner else [None] * len(items)
        goods = [
            (
                one.item.code,
                one.item.name,
                measured(one.item.quantity, one.item.unit),
                one.start_price,
                share and MONEY.decimal(share),
            )
            for one, share in zip(items, shares, strict=True)
        ]
        parts += [Section(_("Items")), Table(_ITEMS, goods)]
    if outcome.bids:
        rows = [(place, bid.at, bid.bidder, bid.price) for place, bid in enumerate(outcome.bids, start=1)]
        parts += [Section(_("Register of bids")), Table(_COLUMNS, rows)]
    return parts

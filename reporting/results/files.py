"""A day's results as a signed document and as a table."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from clearing.deals import REGIME_NAMES
from core.base.refusal import Ground, Refusal
from core.base.subjects import Subject
from core.base.text import Text, Value, _
from core.reference.context import Context, Transaction
from core.store.outbox import enqueue
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing import blocks
from reporting.printing.blocks import Block, Column, Facts, Note, Section, Table
from reporting.printing.frame import Frame
from reporting.results.publishing import ResultsPublished
from reporting.results.queries import DayResults, day_results, number_of_results
from reporting.results.tables import Publication

SHEET_HEADER = (
    *(_("Date"), _("Version"), _("Instrument"), _("Goods"), _("Trading regime"), _("Deals"), _("Quantity")),
    *(_("Unit"), _("First price"), _("Highest"), _("Lowest"), _("Last price"), _("Weighted average")),
    *(_("Turnover"), _("Currency"), _("Deal"), _("Date and time"), _("Buyer's broker"), _("Seller's broker")),
    *(_("Delivery terms"), _("Official price"), _("Settlement price"), _("Open interest")),
    *(
        _("Change, %"),
        _("Auction"),
        _("Best buying price"),
        _("Best selling price"),
        _("Spread"),
        _("Capitalisation"),
    ),
)
_TOTALS = (
    Column(_("Goods"), 20),
    Column(_("Trading regime"), 24),
    Column(_("Deals"), 8, figures=True),
    Column(_("Quantity"), 9, figures=True),
    *(Column(title, 10, figures=True) for title in SHEET_HEADER[8:12]),
    Column(_("Change, %"), 9, figures=True),
    Column(_("Weighted average"), 13, figures=True),
    Column(_("Turnover"), 14, figures=True),
)
_SINGLES = (
    Column(_("Date and time"), 9),
    Column(_("Deal"), 8),
    Column(_("Goods"), 16),
    Column(_("Quantity"), 9, figures=True),
    Column(_("Unit price"), 11, figures=True),
    Column(_("Total"), 12, figures=True),
    Column(_("Buyer's broker"), 13),
    Column(_("Seller's broker"), 13),
    Column(_("Delivery terms"), 20),
    Column(_("Trading regime"), 16),
)


class IssueResults(DocumentJob):
    stored_name = "IssueResults"

    day: date
    version: int

    @property
    def number(self) -> str:
        return number_of_results(self.day, self.version)

    @property
    def title(self) -> Text:
        return _("Results of trading")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        results = day_results(context, self.day, self.version)
        return partial(
            blocks.print_blocks,
            frame,
            [*_heading(results), *_contracts(results), *_tables(results), *_securities(results)],
            landscape=True,
        )

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.RESULTS, Subject.RESULTS.of(f"{self.day}/{self.version}"))


def enqueue_results(tx: Transaction, event: ResultsPublished) -> None:
    publication = tx.get(Publication, event.publication_id)
    enqueue(tx, IssueResults(publication.day, publication.version))


def results_to_issue(results: DayResults) -> IssueResults:
    if results.version is None:
        text = _("Results are signed when their day closes.")
        raise Refusal("not_published", text, rule="PUB-1", ground=Ground.NOT_FOUND)
    return IssueResults(results.day, results.version)


def sheet_rows(results: DayResults) -> Iterator[tuple[Value | None, ...]]:
    """One table for both kinds of goods, so that its turnover adds up to the day's."""
    start, currency = (results.day, results.version), results.currency
    for one in results.instruments:
        goods = (one.instrument, one.goods, REGIME_NAMES[one.regime], one.deals, one.quantity, one.unit)
        yield (
            *start,
            *goods,
            one.open,
            one.high,
            one.low,
            one.close,
            one.weighted_average,
            one.turnover,
            currency,
            *[None] * 4,
            one.delivery_terms,
            one.official_price,
            None,
            None,
            one.change_percent,
        )
    for deal in results.deals:
        single = (None, deal.goods, REGIME_NAMES[deal.regime], 1, deal.quantity, deal.unit, *[deal.price] * 5)
        made = (deal.number, deal.at, deal.buyer_broker, deal.seller_broker, deal.delivery)
        yield *start, *single, deal.total, currency, *made, *[None] * 4, deal.auction
    for fixed in results.contracts:
        yield (
            *start,
            fixed.instrument,
            fixed.reason,
            *[None] * 17,
            fixed.settlement_price,
            fixed.open_interest,
        )
    for quote in results.securities:
        closing = (quote.best_bid, quote.best_ask, quote.spread, quote.capitalisation)
        yield *start, quote.instrument, quote.name, *[None] * 21, *closing
    if results.note:
        yield *start, None, results.note, None, 0


def _heading(results: DayResults) -> list[Block]:
    version, replaced = results.versions[-1], results.versions[-2:-1]
    return [
        Section(_("Trading day")),
        Facts(
            [
                (_("Date"), results.day),
                (_("Deals"), results.deal_count),
                *(
                    []
                    if results.markets
                    else [(_("Turnover"), blocks.measured(results.turnover, results.currency))]
                ),
                *((_("Corrects"), one.number) for one in replaced),
                (_("Reason"), version.reason),
                (_("Annulled deals"), ", ".join(results.annulled)),
                (_("Annulled in part"), ", ".join(results.reduced)),
                (_("Journal entry {number}", number=version.journal_seq), version.journal_hash),
            ]
        ),
    ]


def _contracts(results: DayResults) -> Iterator[Block]:
    if results.contracts:
        figures = (Column(title, 20, figures=True) for title in (_("Settlement price"), _("Open interest")))
        yield Section(_("Futures and options"))
        yield Table(
            (Column(_("Instrument"), 20), *figures, Column(_("Set by the operator"), 40)),
            [
                (one.instrument, one.settlement_price, one.open_interest, one.reason)
                for one in results.contracts
            ],
        )


def _securities(results: DayResults) -> Iterator[Block]:
    if results.securities:
        titles = (_("Best buying price"), _("Best selling price"), _("Spread"), _("Latest official price"))
        figures = (
            *(Column(title, 12, figures=True) for title in titles),
            Column(_("Capitalisation"), 20, figures=True),
        )
        rows = [
            (
                f"{one.name} ({one.instrument})",
                one.best_bid,
                one.best_ask,
                one.spread,
                one.price,
                one.capitalisation,
            )
            for one in results.securities
        ]
        yield Section(_("Securities at the close"))
        yield Table((Column(_("Security"), 32), *figures), rows)
    if results.index:
        yield Facts([(_("Capitalisation"), results.capitalisation), (_("Share index"), results.index)])


def _tables(results: DayResults) -> Iterator[Block]:
    if results.note:
        yield blocks.Clause(results.note)
        return
    if results.markets:
        yield Section(_("Turnover by market"))
        columns = (
            Column(_("Market"), 60),
            Column(_("Deals"), 15, figures=True),
            Column(_("Turnover"), 25, figures=True),
        )
        yield Table(columns, [(one.title, one.deals, one.turnover) for one in results.markets])
    if results.instruments:
        yield Section(_("Standardized goods and securities"))
        yield Table(
            _TOTALS,
            [
                (
                    f"{one.goods} ({one.instrument})\n{one.delivery_terms}".strip(),
                    *(REGIME_NAMES[one.regime], one.deals),
                    blocks.measured(one.quantity, one.unit),
                    *(one.open, one.high, one.low, one.close, one.change_percent),
                    *(one.weighted_average, one.turnover),
                )
                for one in results.instruments
            ],
        )
    if official := [
        (f"{one.goods} ({one.instrument})", one.official_price)
        for one in results.instruments
        if one.official_price
    ]:
        yield Section(_("Official prices"))
        yield Table((Column(_("Security"), 70), Column(_("Official price"), 30, figures=True)), official)
    if results.deals:
        yield Section(_("Other goods, deal by deal"))
        yield Table(
            _SINGLES,
            [
                (
                    *(
                        one.at,
                        one.number,
                        one.goods,
                        blocks.measured(one.quantity, one.unit),
                        one.price,
                        one.total,
                    ),
                    *(one.buyer_broker, one.seller_broker, one.delivery, REGIME_NAMES[one.regime]),
                )
                for one in results.deals
            ],
        )
    yield Note(_("Sums are in {currency}, with VAT.", currency=results.currency))
    yield Note(_("Prices of debt are in percent of par, and those of a REPO are its yearly rates."))

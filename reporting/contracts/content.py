"""What a contract says (DOC-3, DOC-6). It is fixed when it is drawn up, and duplicates repeat it."""

from collections.abc import Iterator
from decimal import Decimal

from msgspec import Struct, field
from msgspec.structs import replace

from clearing.deals import REGIME_NAMES, DealView, Side, deal_view
from clearing.performance.dues import History
from clearing.performance.loaded import case_of
from clearing.performance.rules import Terms
from clearing.performance.schedule import DueView, due_views
from clearing.tables import Deal
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.terms.figures import SettlementTerms
from core.reference.terms.wording import (
    FIGURES_PREVAIL,
    METHOD_NAMES,
    NO_PENALTY,
    method_in_words,
    terms_in_words,
)
from reporting.contracts.announced import (
    Announced,
    announced_blocks,
    announced_for,
    item_blocks,
    shared_blocks,
)
from reporting.contracts.loaded import LoadedContract
from reporting.printing.blocks import (
    Block,
    Cell,
    Clause,
    Column,
    Facts,
    Figure,
    Figures,
    Note,
    Section,
    Table,
    in_words,
    measured,
)
from reporting.printing.deal_report import per_lot_note

SIDES = (_("Buyer"), _("Seller"))
_CLAUSES = (
    _(
        "1. The Seller shall deliver the goods, and the Buyer shall take and pay for them, on the terms "
        "of the exchange deal that are repeated above."
    ),
    _(
        "2. Performance, collateral, default and disputes follow the exchange's rulebook. The dates may "
        "change only as it provides."
    ),
    _(
        "3. The deal binds the parties from the time it was made, whether or not this contract is "
        "signed. The exchange registers the contract, and is not a party to it."
    ),
)
_PARTY_ROWS = {
    _("Name"): "name",
    _("Tax number"): "tax_id",
    _("Address"): "address",
    _("Bank"): "bank",
    _("Bank account"): "iban",
    _("Trading participant"): "member_name",
}
_SCHEDULE = (Column(_("Step"), 60), Column(_("Quantity or sum"), 25, figures=True), Column(_("Due date"), 15))
_LOTS = (
    Column(_("Deal number"), 16),
    Column(_("Name of the goods"), 46),
    Column(_("VAT"), 18, figures=True),
    Column(_("Total of the deal"), 20, figures=True),
)


class Agreement(Struct):
    deal: DealView
    performance: Terms
    settlement: SettlementTerms | None = None
    schedule: list[DueView] | None = None
    """Null in a contract from before terms had figures."""
    auction: Announced | None = None
    others: list["Agreement"] = field(default_factory=list)
    """Further lots that share the contract."""


def agreement_of(context: Context, deal_id: int) -> Agreement:
    """With the terms in force, and the dates as they are planned, whatever has been done so far."""
    case = LoadedContract.of(context, deal_id)
    others = [
        _agreement(context, deal_view(context, context.get(Deal, one))) for one in case.cover.deal_ids[1:]
    ]
    return replace(_agreement(context, case.deal), others=others)


def _agreement(context: Context, deal: DealView) -> Agreement:
    performing = case_of(context, deal.id)
    figures, unperformed = performing.row.settlement, History(postponements=performing.history.postponements)
    planned = performing.dues_under(figures, unperformed) if figures else []
    return Agreement(deal, performing.terms, figures, due_views(planned), announced_for(context, deal))


def blocks_of(agreement: Agreement) -> list[Block]:
    deal = agreement.deal
    parties = [
        (label, getattr(deal.buyer, name), getattr(deal.seller, name)) for label, name in _PARTY_ROWS.items()
    ]
    if agreement.others:
        return [Section(_("Parties")), Facts(parties, SIDES), *_shared(agreement), *map(Clause, _CLAUSES)]
    return [
        *_deal(agreement),
        Section(_("Parties")),
        Facts(parties, SIDES),
        *_goods(deal),
        *(_terms_before_figures(agreement) if agreement.schedule is None else _terms(agreement)),
        *map(Clause, _CLAUSES),
    ]


def _deal(agreement: Agreement) -> list[Block]:
    deal, auction = agreement.deal, agreement.auction
    facts: list[tuple[Text, Cell]] = [
        (_("Deal number"), deal.number),
        (_("Date and time of the deal"), deal.at),
        (_("Trading regime"), REGIME_NAMES[deal.regime]),
        (_("Auction"), auction.number if auction else None),
        (_("Announced"), auction.published_at if auction else None),
    ]
    return [Section(_("Deal")), Facts(facts)]


def _goods(deal: DealView) -> list[Block]:
    currency = deal.currency
    return [
        Section(_("Goods and price")),
        Facts([(_("Name of the goods"), deal.goods), (_("Description"), deal.description)]),
        Figures(
            [
                Figure(_("Quantity"), deal.quantity, deal.unit),
                Figure(_("Unit price"), deal.price, currency),
                Figure(_("Total of the deal"), deal.total, currency, main=True),
                Figure(deal.vat_label, deal.vat, currency),
            ]
        ),
        in_words(deal.total, currency),
        *([Note(per_lot_note())] if deal.priced_per_lot else []),
    ]


def _shared(lead: Agreement) -> Iterator[Block]:
    """Each lot with its own items and dates, and then once what the purchase says of them all."""
    lots, currency = [lead, *lead.others], lead.deal.currency
    total, vat = (
        sum((one.deal.total for one in lots), Decimal(0)),
        sum((one.deal.vat for one in lots), Decimal(0)),
    )
    rows = [(one.deal.number, one.deal.goods, one.deal.vat, one.deal.total) for one in lots]
    yield from (
        Section(_("Lots")),
        Table(_LOTS, rows, (_("Total"), None, vat, total)),
        in_words(total, currency),
    )
    yield Clause(
        _("Each deal is paid for, delivered and ended on its own. The end of one leaves the others in force.")
    )
    for place, one in enumerate(lots):
        yield from _deal(one)
        yield from item_blocks(one.auction) if one.auction else ()
        is_repeated = (
            place > 0
            and one.settlement == lots[place - 1].settlement
            and one.performance.method == lots[place - 1].performance.method
        )
        yield from _payment(one, in_full=not is_repeated)
    yield from (Section(_("Notes and other terms")), Clause(FIGURES_PREVAIL))
    yield from shared_blocks(lead.auction) if lead.auction else ()
    yield Section(_("General terms"))


def _payment(agreement: Agreement, *, in_full: bool = True) -> Iterator[Block]:
    """Not in full, it gives the dates and leaves out the words, which are those of the deal before."""
    deal, terms = agreement.deal, agreement.performance
    yield Section(_("Payment and delivery"))
    if not in_full:
        yield Clause(_("On the terms of the deal before, with these dates."))
    if agreement.settlement is None:
        yield from [Clause(method_in_words(terms.method))] * in_full
        yield Facts([(_("Payment by"), terms.payment_due), (_("Delivery by"), terms.delivery_due)])
        yield from [Clause(NO_PENALTY)] * in_full
        return
    yield from [Clause(line.text) for line in terms_in_words(agreement.settlement)] * in_full
    units = {Side.BUYER: deal.currency, Side.SELLER: deal.unit}
    rows = [(one.title, measured(one.amount, units[one.side]), one.due) for one in agreement.schedule or ()]
    yield Table(_SCHEDULE, rows)
    text = _(
        "These dates hold if every step is taken on its last day. A step that waits for the other "
        "side keeps its full time, counted as stated above."
    )
    yield from [Clause(text)] * in_full


def _terms(agreement: Agreement) -> Iterator[Block]:
    deal = agreement.deal
    yield from _payment(agreement)
    yield Section(_("Notes and other terms"))
    yield Clause(FIGURES_PREVAIL)
    if agreement.auction is not None:
        yield from announced_blocks(agreement.auction, deal)
    else:
        yield Facts([(_("Delivery basis"), deal.delivery_terms), (_("Note on payment"), deal.payment_terms)])
    yield Section(_("General terms"))


def _terms_before_figures(agreement: Agreement) -> Iterator[Block]:
    deal, terms = agreement.deal, agreement.performance
    yield Section(_("Terms"))
    yield Facts(
        [
            (_("Payment terms"), deal.payment_terms),
            (_("Delivery terms"), deal.delivery_terms),
            (_("Method"), METHOD_NAMES[terms.method]),
            (_("Payment by"), terms.payment_due),
            (_("Delivery by"), terms.delivery_due),
        ]
    )

"""A signed extract of a member's or a client's orders and deals for any period."""

from datetime import date
from functools import partial
from hashlib import sha256
from typing import Any

from sqlalchemy import func
from sqlmodel import col, select

from auctions.book.tables import BookOrder
from auctions.book_days import BookDay
from auctions.procurement.tables import Bid
from clearing.failures import annulled_deals
from clearing.periods import Period, checked_period
from clearing.tables import Deal
from core.base.money import MONEY, price_of, quantity_of
from core.base.refusal import Refusal
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.members.parties import Party, party_of, visible_party
from core.reference.members.tables import Account
from reporting.deal_lines import deal_lines, deals_where
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import Block, Clause, Column, Facts, Note, Section, Table, print_blocks
from reporting.printing.frame import Frame
from reporting.registers.own_deals import SIDE_NAMES, own_table, touching

MOST_ROWS = 100_000

_ORDERS = (
    Column(_("Order"), 10),
    Column(_("Date and time"), 16),
    Column(_("Account"), 14),
    Column(_("Side"), 20),
    Column(_("Instrument"), 12),
    Column(_("Price"), 12, figures=True),
    Column(_("Quantity"), 10, figures=True),
    Column(_("Filled"), 10, figures=True),
)
_BIDS = (
    Column(_("Auction")),
    Column(_("Date and time")),
    Column(_("Account")),
    Column(_("Price"), figures=True),
)


class IssueExtract(DocumentJob):
    """A member's own account stands for all its accounts. Asking twice for the same content stores one."""

    stored_name = "IssueExtract"

    account_id: int
    account: str
    period: Period
    state: str
    """A digest of how much there was to list."""

    @property
    def number(self) -> str:
        return f"EX-{self.account}-{self.period.first_day:%Y%m%d}-{self.period.last_day:%Y%m%d}-{self.state}"

    @property
    def title(self) -> Text:
        return _("Extract of orders and deals")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        party, period = party_of(context, self.account_id), self.period
        accounts = _accounts(context, party)
        deals, orders, bids = _conditions(context, accounts, period)
        annulled = select(Deal.id).where(*deals, col(Deal.id).in_(annulled_deals())).order_by(col(Deal.id))
        numbers = ", ".join(number_of(Subject.DEAL.of(deal_id)) for deal_id in context.session.exec(annulled))
        holder = [(_("Holder"), party.company.name), (_("Trading account"), party.account.code)]
        parts: list[Block] = [
            Section(_("Period")),
            Facts([*holder, (_("First day"), period.first_day), (_("Last day"), period.last_day)]),
            Section(_("Deals")),
            own_table(deal_lines(context, deals_where(*deals)), accounts),
            Facts([(_("Annulled deals"), numbers)]),
            *_orders(context, orders),
            *_bids(context, bids),
            Note(_("Sums are in {currency}, with VAT.", currency=context.reference.currency)),
        ]
        return partial(print_blocks, frame, parts, landscape=True)

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.EXTRACT, Subject.DOCUMENT.of(self.number), self.account_id)


def extract_to_issue(
    context: Context, code: str, first_day: date | None, last_day: date | None
) -> IssueExtract:
    party, period = visible_party(context, code, "account"), checked_period(context, first_day, last_day)
    deals, orders, bids = _conditions(context, _accounts(context, party), period)
    wanted = (deals, orders, bids, (*deals, col(Deal.id).in_(annulled_deals())))
    counts = [context.session.exec(select(func.count()).where(*one)).one() for one in wanted]
    if sum(counts) > MOST_ROWS:
        text = _("An extract has at most {most} rows. Choose a shorter period.", most=MOST_ROWS)
        raise Refusal("extract_too_large", text, rule="DOC-2", field="first_day")
    state = sha256(repr(counts).encode()).hexdigest()[:8].upper()
    return IssueExtract(party.account.id, party.account.code, period, state)


def _accounts(context: Context, party: Party) -> list[Account]:
    all_of_member = select(Account).where(Account.member_id == party.member.id).order_by(col(Account.id))
    return [party.account] if party.client else list(context.session.exec(all_of_member))


def _conditions(context: Context, accounts: list[Account], period: Period) -> tuple[tuple[Any, ...], ...]:
    """On deals, orders and bids."""
    ids = [one.id for one in accounts]
    since = context.calendar.moment(period.first_day)
    until = context.calendar.end_of(period.last_day)
    return (
        (touching(accounts), col(Deal.day).between(period.first_day, period.last_day)),
        (
            BookOrder.member_id == accounts[0].member_id,
            col(BookOrder.account_id).in_(ids),
            BookOrder.at >= since,
            BookOrder.at < until,
        ),
        (col(Bid.account_id).in_(ids), Bid.at >= since, Bid.at < until),
    )


def _orders(context: Context, conditions: tuple[Any, ...]) -> list[Block]:
    query = BookOrder.__table__.select().where(*conditions).order_by(col(BookOrder.id))
    rows = [
        (
            *(
                number_of(Subject.ORDER.of(row.id)),
                row.at,
                party_of(context, row.account_id).account.code,
                SIDE_NAMES[row.side],
            ),
            context.get(Instrument, context.get(BookDay, row.day_id).instrument_id).code,
            price_of(row.price_units) if row.price_units else None,
            *(quantity_of(row.quantity_units), quantity_of(row.filled_units)),
        )
        for row in context.session.execute(query).all()
    ]
    return [
        Section(_("Orders")),
        Table(_ORDERS, rows) if rows else Clause(_("There were no orders in this period.")),
    ]


def _bids(context: Context, conditions: tuple[Any, ...]) -> list[Block]:
    rows = [
        (
            number_of(Subject.AUCTION.of(bid.auction_id)),
            bid.at,
            party_of(context, bid.account_id).account.code,
            MONEY.decimal(bid.price_minor),
        )
        for bid in context.session.exec(select(Bid).where(*conditions).order_by(col(Bid.id))).all()
    ]
    return [Section(_("Bids in auctions")), Table(_BIDS, rows)] if rows else []

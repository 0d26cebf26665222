"""Reads a day back from the tables, away from the writer, and puts what the detectors find into words."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache

from sqlalchemy import func
from sqlmodel import col, select

from arbitration.surveillance import patterns
from arbitration.surveillance.patterns import Finish, Owner, Pulled, SentBid, Trade
from arbitration.surveillance.tables import Pattern
from auctions.book.tables import BookDay, BookOrder, Ending
from auctions.procurement.procedure import MARKET
from auctions.procurement.tables import Auction, Bid
from clearing.tables import Deal, Regime, Transfer, TransferKind
from core.instruments.tables import Instrument
from core.members.parties import party_of
from core.members.tables import Account
from core.money import MONEY, price_of, quantity_of
from core.rulebooks.oversight import SurveillanceRules
from core.sessions.tables import SessionState, TradingSession
from core.store.columns import LARGEST_INTEGER
from core.store.context import Context
from core.store.tables import JournalEntry
from core.subjects import number_of
from core.text import Text, _

Line = tuple[datetime, str, Text]
"""A piece of evidence: its time, its record, and what it says."""

_OUTSIDE = (TransferKind.BANK_RECEIPT, TransferKind.CREDIT, TransferKind.WITHDRAWAL)


@dataclass(frozen=True)
class Finding:
    pattern: Pattern
    scope: str
    """With the pattern and the accounts, it tells one alert from another."""
    market: str
    about: str
    account_ids: list[int]
    summary: Text
    evidence: list[Line]


class Review:
    def __init__(self, context: Context, day: date) -> None:
        self._context, self._rows, self._day = context, context.session.exec, day
        self._from, self._until = context.calendar.moment(day), context.calendar.end_of(day)
        self._owner = cache(self._read_owner)

    def findings(self) -> Iterator[Finding]:
        for instrument_id in self._rows(
            select(Deal.instrument_id)
            .where(Deal.day == self._day, col(Deal.instrument_id).is_not(None))
            .distinct()
        ).all():
            yield from self._wash_trades(self._context.get(Instrument, instrument_id or 0))
        for book, session in self._rows(
            select(BookDay, TradingSession)
            .join(TradingSession)
            .where(TradingSession.day == self._day, col(BookDay.first_order_id).is_not(None))
        ).all():
            instrument = self._context.get(Instrument, book.instrument_id)
            yield from self._quick_cancels(instrument, book)
            yield from self._moved_close(instrument, book, session)
        yield from self._rotations()
        yield from self._shared_addresses()
        yield from self._large_sums()

    def _rules(self, market: str) -> SurveillanceRules:
        return self._context.reference.in_force(market, self._day).rules.surveillance

    def _read_owner(self, account_id: int) -> Owner:
        company = party_of(self._context, account_id).company
        return Owner(
            account_id,
            company.country + company.tax_id,
            company.iban,
            "".join(filter(str.isalnum, company.address.casefold())),
        )

    def _code(self, owner: Owner) -> str:
        return party_of(self._context, owner.account_id).account.code

    def _trades(self, instrument: Instrument, origin: str | None = None) -> list[Trade]:
        deal = Deal.__table__.c
        query = Deal.__table__.select().with_only_columns(
            deal.id,
            deal.at,
            deal.buyer_account_id,
            deal.seller_account_id,
            deal.price_units,
            deal.quantity_units,
        )
        query = query.where(
            deal.day == self._day,
            deal.instrument_id == instrument.id,
            *([deal.origin == origin, deal.regime == Regime.BOOK] if origin else []),
        )
        rows = self._context.session.execute(query.order_by(deal.id))
        return [
            Trade(deal_id, at, self._owner(buyer), self._owner(seller), price or 0, units)
            for deal_id, at, buyer, seller, price, units in rows
        ]

    def _trade_line(self, one: Trade) -> Line:
        names = {"buyer": self._code(one.buyer), "seller": self._code(one.seller)}
        return (
            one.at,
            f"deal:{one.id}",
            _(
                "{buyer} buys {quantity} from {seller} at {price}.",
                quantity=quantity_of(one.units),
                price=price_of(one.price_units),
                **names,
            ),
        )

    def _wash_trades(self, instrument: Instrument) -> Iterator[Finding]:
        for some in patterns.wash_trades(self._trades(instrument), self._rules(instrument.market)):
            summary = _(
                "Deals between accounts with the same company, bank account or address: {count}.",
                count=len(some),
            )
            accounts = [some[0].buyer.account_id, some[0].seller.account_id]
            yield Finding(
                Pattern.WASH_TRADES,
                f"{self._day}/{instrument.id}",
                instrument.market,
                instrument.code,
                accounts,
                summary,
                [*map(self._trade_line, some)],
            )

    def _quick_cancels(self, instrument: Instrument, book: BookDay) -> Iterator[Finding]:
        rules, of_day = (
            self._rules(instrument.market),
            (col(BookOrder.id).between(book.first_order_id, book.last_order_id), BookOrder.day_id == book.id),
        )
        count = self._rows(select(func.count()).where(*of_day)).one()
        median = self._rows(
            select(BookOrder.quantity_units)
            .where(*of_day)
            .order_by(col(BookOrder.quantity_units))
            .offset((count - 1) // 2)
            .limit(1)
        ).one()
        taken_back = (
            col(BookOrder.ending).in_((Ending.CANCELLED, Ending.REPLACED)),
            BookOrder.filled_units == 0,
            col(BookOrder.stop_units).is_(None),
            BookOrder.quantity_units >= min(median * rules.large_order_times, LARGEST_INTEGER),
        )
        query = (
            select(BookOrder, JournalEntry.at)
            .join(JournalEntry, col(JournalEntry.id) == BookOrder.ended_seq)
            .where(*of_day, *taken_back)
        )
        pulled = (
            Pulled(one.id, one.at, self._owner(one.account_id), one.quantity_units, at - one.at)
            for one, at in self._rows(query.order_by(col(BookOrder.id))).all()
        )
        for some in patterns.quick_cancels(pulled, median, rules):
            summary = _(
                "Large orders cancelled within {seconds} s: {count}. The median order was of {median}.",
                seconds=rules.quick_cancel_seconds,
                count=len(some),
                median=quantity_of(median),
            )
            lines = [
                (
                    one.at,
                    f"order:{one.id}",
                    _(
                        "An order of {quantity} stood for {seconds} s.",
                        quantity=quantity_of(one.units),
                        seconds=Decimal(one.lived // timedelta(milliseconds=100)).scaleb(-1),
                    ),
                )
                for one in some
            ]
            yield Finding(
                Pattern.QUICK_CANCELS,
                str(book.id),
                instrument.market,
                instrument.code,
                [some[0].owner.account_id],
                summary,
                lines,
            )

    def _moved_close(
        self, instrument: Instrument, book: BookDay, session: TradingSession
    ) -> Iterator[Finding]:
        rules, trades = self._rules(instrument.market), self._trades(instrument, f"session:{session.id}")
        if session.state is SessionState.CLOSED and (
            found := patterns.moved_close(trades, book.reference_units, session.closes_at, rules)
        ):
            owner, before, some = found
            summary = _(
                "In the last {minutes} min the price went from {before} to {last}, mostly through one "
                "account.",
                minutes=rules.close_minutes,
                before=price_of(before),
                last=price_of(trades[-1].price_units),
            )
            yield Finding(
                Pattern.MOVED_CLOSE,
                str(book.id),
                instrument.market,
                instrument.code,
                [owner.account_id],
                summary,
                [*map(self._trade_line, some)],
            )

    def _finishes(self, since: date) -> Iterator[Finish]:
        won = select(Auction.id, Deal.at, Deal.seller_account_id).join(Deal, col(Deal.id) == Auction.deal_id)
        for auction_id, at, winner in self._rows(
            won.where(
                Deal.regime == Regime.DESCENDING_AUCTION, col(Deal.day).between(since, self._day)
            ).order_by(col(Deal.id))
        ).all():
            others = select(Bid.account_id).where(Bid.auction_id == auction_id, Bid.account_id != winner)
            if second := self._rows(others.order_by(col(Bid.price_minor), col(Bid.id)).limit(1)).first():
                yield Finish(auction_id, at, self._owner(winner), self._owner(second))

    def _rotations(self) -> Iterator[Finding]:
        rules = self._rules(MARKET)
        finishes = (
            self._finishes(self._day - timedelta(days=rules.rotation_days))
            if any(self._finishes(self._day))
            else ()
        )
        for some in (some for some in patterns.rotations(finishes, rules) if some[-1].at >= self._from):
            last, summary = (
                some[-1],
                _(
                    "Auctions in which the same two suppliers came first and second, in turn: {count}.",
                    count=len(some),
                ),
            )
            lines = [
                (
                    one.at,
                    f"auction:{one.auction_id}",
                    _(
                        "{winner} won, and {second} came second.",
                        winner=self._code(one.winner),
                        second=self._code(one.second),
                    ),
                )
                for one in some
            ]
            yield Finding(
                Pattern.ROTATION,
                str(self._day),
                MARKET,
                number_of(f"auction:{last.auction_id}"),
                [last.winner.account_id, last.second.account_id],
                summary,
                lines,
            )

    def _shared_addresses(self) -> Iterator[Finding]:
        for auction_id in self._rows(
            select(Bid.auction_id).where(Bid.at >= self._from, Bid.at < self._until).distinct()
        ).all():
            rows = self._rows(
                select(Bid, Account.member_id)
                .join(Account, col(Account.id) == Bid.account_id)
                .where(Bid.auction_id == auction_id)
                .order_by(col(Bid.id))
            ).all()
            bids, subject = (
                [
                    SentBid(
                        bid.at, self._owner(bid.account_id), member or 0, bid.origin or "", bid.price_minor
                    )
                    for bid, member in rows
                ],
                f"auction:{auction_id}",
            )
            for some in patterns.shared_addresses(bids):
                summary = _("Different brokers bid from the address {address}.", address=some[0].address)
                lines = [
                    (
                        one.at,
                        subject,
                        _(
                            "{account} bids {amount}.",
                            account=self._code(one.owner),
                            amount=MONEY.decimal(one.price_minor),
                        ),
                    )
                    for one in some
                ]
                yield Finding(
                    Pattern.SHARED_ADDRESS,
                    str(auction_id),
                    MARKET,
                    number_of(subject),
                    [one.owner.account_id for one in some],
                    summary,
                    lines,
                )

    def _large_sums(self) -> Iterator[Finding]:
        lines, markets, reference = (
            defaultdict[tuple[str, tuple[int, ...]], list[Line]](list),
            self._context.reference.all_in_force(self._day),
            self._context.reference,
        )
        least = {one.market: MONEY.units(one.rules.surveillance.large_sum) for one in markets}
        for deal in self._rows(
            select(Deal).where(Deal.day == self._day, Deal.total_minor >= min(least.values()))
        ).all():
            if deal.total_minor >= least[market := reference.versions[deal.rulebook_id].market]:
                text = _("A deal for {amount}.", amount=MONEY.decimal(deal.total_minor))
                lines[market, tuple(sorted((deal.buyer_account_id, deal.seller_account_id)))].append(
                    (deal.at, f"deal:{deal.id}", text)
                )
        strictest, members = (
            min(least, key=lambda market: (least[market], market != MARKET)),
            set(self._rows(select(Account.id).where(col(Account.member_id).is_not(None)))),
        )
        moved = (
            Transfer.at >= self._from,
            Transfer.at < self._until,
            col(Transfer.kind).in_(_OUTSIDE),
            Transfer.asset == reference.currency,
            Transfer.units >= least[strictest],
        )
        for one in self._rows(select(Transfer).where(*moved)).all():
            amount = MONEY.decimal(one.units)
            for account_id, text in (
                (one.to_account_id, _("{amount} comes in from outside.", amount=amount)),
                (one.from_account_id, _("{amount} leaves the account.", amount=amount)),
            ):
                if account_id in members:
                    lines[strictest, (account_id,)].append((one.at, f"transfer:{one.id}", text))
        for (market, accounts), some in lines.items():
            summary = _(
                "Deals and transfers of {amount} or more: {count}.",
                amount=MONEY.decimal(least[market]),
                count=len(some),
            )
            yield Finding(
                Pattern.LARGE_SUM,
                f"{self._day}/{market}",
                market,
                number_of(some[0][1]),
                list(accounts),
                summary,
                some,
            )

"""What the detectors find in a day's procurement auctions, put into words."""

from collections.abc import Iterator
from datetime import date, timedelta

from sqlmodel import col, select

from arbitration.surveillance import patterns
from arbitration.surveillance.patterns import Finish, SentBid
from arbitration.surveillance.review import Finding, Review
from arbitration.surveillance.tables import Pattern
from auctions.procurement.procedure import MARKET
from auctions.procurement.tables import Auction, Bid
from clearing.tables import Deal, Regime
from core.base.money import MONEY
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.members.tables import Account


def findings(review: Review) -> Iterator[Finding]:
    yield from _rotations(review)
    yield from _shared_addresses(review)


def _finishes(review: Review, since: date) -> Iterator[Finish]:
    won = select(Auction.id, Deal.at, Deal.seller_account_id).join(Deal, col(Deal.id) == Auction.deal_id)
    for auction_id, at, winner in review.rows(
        won.where(
            Deal.regime == Regime.DESCENDING_AUCTION, col(Deal.day).between(since, review.day)
        ).order_by(col(Deal.id))
    ).all():
        others = select(Bid.account_id).where(Bid.auction_id == auction_id, Bid.account_id != winner)
        if second := review.rows(others.order_by(col(Bid.price_minor), col(Bid.id)).limit(1)).first():
            yield Finish(auction_id, at, review.owner(winner), review.owner(second))


def _rotations(review: Review) -> Iterator[Finding]:
    rules = review.rules(MARKET)
    finishes = (
        _finishes(review, review.day - timedelta(days=rules.rotation_days))
        if any(_finishes(review, review.day))
        else ()
    )
    for some in (some for some in patterns.rotations(finishes, rules) if some[-1].at >= review.starts):
        last = some[-1]
        summary = _(
            "Auctions in which the same two suppliers came first and second, in turn: {count}.",
            count=len(some),
        )
        lines = [
            (
                one.at,
                Subject.AUCTION.of(one.auction_id),
                _(
                    "{winner} won, and {second} came second.",
                    winner=review.code(one.winner),
                    second=review.code(one.second),
                ),
            )
            for one in some
        ]
        yield Finding(
            Pattern.ROTATION,
            str(review.day),
            MARKET,
            number_of(Subject.AUCTION.of(last.auction_id)),
            [last.winner.account_id, last.second.account_id],
            summary,
            lines,
        )


def _shared_addresses(review: Review) -> Iterator[Finding]:
    for auction_id in review.rows(
        select(Bid.auction_id)
        .where(Bid.at >= review.starts, Bid.at < review.ends)
        .distinct()
        .order_by(col(Bid.auction_id))
    ).all():
        rows = review.rows(
            select(Bid, Account.member_id)
            .join(Account, col(Account.id) == Bid.account_id)
            .where(Bid.auction_id == auction_id)
            .order_by(col(Bid.id))
        ).all()
        bids = [
            SentBid(bid.at, review.owner(bid.account_id), member or 0, bid.origin or "", bid.price_minor)
            for bid, member in rows
        ]
        subject = Subject.AUCTION.of(auction_id)
        for some in patterns.shared_addresses(bids):
            summary = _("Different brokers bid from the address {address}.", address=some[0].address)
            lines = [
                (
                    one.at,
                    subject,
                    _(
                        "{account} bids {amount}.",
                        account=review.code(one.owner),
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

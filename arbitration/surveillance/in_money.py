"""A day's deals and transfers of large sums."""

from collections import defaultdict
from collections.abc import Iterator

from sqlmodel import col, select

from arbitration.surveillance.review import Finding, Line, Review
from arbitration.surveillance.tables import Pattern
from auctions.procurement.procedure import MARKET
from clearing.tables import Deal, Transfer, TransferKind
from core.base.money import MONEY
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.members.tables import Account

_OUTSIDE = (TransferKind.BANK_RECEIPT, TransferKind.CREDIT, TransferKind.WITHDRAWAL)


def findings(review: Review) -> Iterator[Finding]:
    lines = defaultdict[tuple[str, tuple[int, ...]], list[Line]](list)
    reference = review.context.reference
    markets = reference.all_in_force(review.day)
    least = {one.market: MONEY.units(one.rules.surveillance.large_sum) for one in markets}
    for deal in review.rows(
        select(Deal)
        .where(Deal.day == review.day, Deal.total_minor >= min(least.values()))
        .order_by(col(Deal.id))
    ).all():
        if deal.total_minor >= least[market := reference.versions[deal.rulebook_id].market]:
            text = _("A deal for {amount}.", amount=MONEY.decimal(deal.total_minor))
            lines[market, tuple(sorted((deal.buyer_account_id, deal.seller_account_id)))].append(
                (deal.at, Subject.DEAL.of(deal.id), text)
            )
    strictest = min(least, key=lambda market: (least[market], market != MARKET))
    members = set(review.rows(select(Account.id).where(col(Account.member_id).is_not(None))))
    moved = (
        Transfer.at >= review.starts,
        Transfer.at < review.ends,
        col(Transfer.kind).in_(_OUTSIDE),
        Transfer.asset == reference.currency,
        Transfer.units >= least[strictest],
    )
    for one in review.rows(select(Transfer).where(*moved).order_by(col(Transfer.at), col(Transfer.id))).all():
        amount = MONEY.decimal(one.units)
        for account_id, text in (
            (one.to_account_id, _("{amount} comes in from outside.", amount=amount)),
            (one.from_account_id, _("{amount} leaves the account.", amount=amount)),
        ):
            if account_id in members:
                lines[strictest, (account_id,)].append((one.at, Subject.TRANSFER.of(one.id), text))
    for (market, accounts), some in lines.items():
        summary = _(
            "Deals and transfers of {amount} or more: {count}.",
            amount=MONEY.decimal(least[market]),
            count=len(some),
        )
        yield Finding(
            Pattern.LARGE_SUM,
            f"{review.day}/{market}",
            market,
            number_of(some[0][1]),
            list(accounts),
            summary,
            some,
        )

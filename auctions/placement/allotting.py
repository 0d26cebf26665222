"""Turning an allotment into deals.

The decision holds what the initiator gives, and the bids hold the rest, so no later step can fall short.
"""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from sqlmodel import Session, col, select

from auctions.allocation import BID_PRICE
from auctions.placement import stepping
from auctions.placement.loaded import LoadedPlacement, StandingBid
from auctions.placement.moves import finish, move, set_pool, tell_all
from auctions.placement.states import State
from auctions.placement.tables import Decision, Fill, Payment
from auctions.repo.eligibility import repo_rules, require_access
from auctions.repo.opening import Loan, open_repo
from auctions.repo.states import RepoSide
from clearing import ledger
from clearing.deals import Agreed, register_deal
from clearing.ledger import Ledger, shortfall
from core.base.money import PRICE, RATE, divide_half_up
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.tables import Account


class _Share(NamedTuple):
    """What one bid gets, which may be nothing."""

    bid: StandingBid
    lots: int
    price: int


@dataclass
class _Shares:
    """The writer's cache, by placement, so that the steps of one allotment work it out once."""

    of: dict[int, list[_Share]] = field(default_factory=dict)

    @classmethod
    def load(cls, session: Session) -> Self:
        return cls()


def hindrance_to(
    tx: Transaction, case: LoadedPlacement, volume_lots: int, cut_off: int | None
) -> Refusal | None:
    shares = _shares(case, volume_lots, cut_off)
    if not any(share.lots for share in shares):
        return conflict(
            "nothing_placed", _("This would fill no competitive bid."), rule="PLC-6", field="cut_off"
        )
    total = _total_minor(case, shares) if case.is_buy_back else 0
    free = tx.memory(Ledger).free_units(case.row.account_id, tx.reference.currency)
    return shortfall(total, free, "PLC-8") if free < total else None


def decide(tx: Transaction, case: LoadedPlacement, volume_lots: int, cut_off: int | None) -> None:
    """Where bids were covered, each side then holds exactly what it gives at settlement."""
    row, shares = case.row, _shares(case, volume_lots, cut_off)
    tx.add(
        Decision(
            placement_id=row.id, at=tx.now, user_id=tx.actor.user_id, volume_lots=volume_lots, cut_off=cut_off
        )
    )
    if case.is_repo:
        _require_repo_access(tx, case, shares)
    if case.rules.later is None:
        units = sum(share.lots for share in shares) * row.lot_units
        given = _total_minor(case, shares) if case.is_buy_back else units
        set_pool(tx, case, row.account_id, _initiators_asset(case), given)
    move(tx, case, State.ALLOTTING)
    tx.remember(tx.memory(_Shares).of, row.id, shares)
    if len(shares) > stepping.DEALS_IN_A_STEP:
        stepping.continue_after(tx, case, 0)
    else:
        register_deals(tx, case, 0)


def register_deals(tx: Transaction, case: LoadedPlacement, after: int) -> None:
    """Those of the next bids after that id."""
    known, row = tx.memory(_Shares).of, case.row
    if (decision := case.decision) is None:
        raise ValueError("deals follow a decision")
    if row.id not in known:
        tx.remember(known, row.id, _shares(case, decision.volume_lots, decision.cut_off))
    tx.begun_by = decision.user_id
    shares = known[row.id]
    first = bisect_right(shares, after, key=lambda share: share.bid.id)
    some = shares[first : first + stepping.DEALS_IN_A_STEP]
    tx.get_all(Account, [share.bid.account_id for share in some])
    for share in some:
        _carry_out(tx, case, share)
    if some[-1] is not shares[-1]:
        stepping.continue_after(tx, case, some[-1].bid.id)
        return
    tx.remember(known, row.id, None)
    move(tx, case, State.ALLOTTED)
    if case.rules.later:
        text = _("The bids are allotted. The winners must pay before {moment}.", moment=row.settles_at)
    else:
        text = _("The bids are allotted. Settlement is on {day}.", day=row.settles_on)
    tell_all(tx, case, text)
    if case.is_repo:
        finish(tx, case)


def _shares(case: LoadedPlacement, volume_lots: int, cut_off: int | None) -> list[_Share]:
    allotment = case.allotment(volume_lots, cut_off)
    return list(map(_Share, case.standing_figures, allotment.lots, allotment.prices))


def _total_minor(case: LoadedPlacement, shares: list[_Share]) -> int:
    alike = Counter((share.lots, share.price) for share in shares if share.lots)
    return sum(case.total_minor(lots, price) * count for (lots, price), count in alike.items())


def _initiators_asset(case: LoadedPlacement) -> str:
    return case.context.reference.currency if case.is_buy_back else case.security.asset


def _carry_out(tx: Transaction, case: LoadedPlacement, share: _Share) -> None:
    (bid, lots, price), later = share, case.rules.later
    if bid.held_units:
        ledger.change_pool(tx, bid.account_id, case.bidders_asset, case.subject, -bid.held_units)
    if not lots:
        return
    deal = _agreed(case, bid.account_id, lots, price)
    sums = (deal.quantity_units, deal.total_minor)
    bidders, initiators = sums if case.is_buy_back else sums[::-1]
    if case.is_repo:
        if later is None:
            ledger.change_pool(tx, case.row.account_id, _initiators_asset(case), case.subject, -initiators)
        deal_id = _lend(tx, case, deal, price)
    else:
        if later is None:
            ledger.change_pool(tx, bid.account_id, case.bidders_asset, case.subject, bidders)
        deal_id = register_deal(tx, deal)
    payment = Payment.DUE if later else None
    tx.append(
        Fill,
        placement_id=case.row.id,
        bid_id=bid.id,
        lots=lots,
        price=price,
        deal_id=deal_id,
        payment=payment,
    )


def _require_repo_access(tx: Transaction, case: LoadedPlacement, shares: list[_Share]) -> None:
    """Each member's limit is checked for all its deals together, before the first is made (REPO-5)."""
    if case.security.is_state:
        return
    won = [share for share in shares if share.lots]
    winners = select(Account.id, Account.member_id).where(
        col(Account.id).in_({share.bid.account_id for share in won})
    )
    member_of, by_member = dict(tx.session.exec(winners).all()), dict[int | None, list[_Share]]()
    for share in won:
        by_member.setdefault(member_of[share.bid.account_id], []).append(share)
    rules, sides = repo_rules(tx, case.row.rulebook_id), (RepoSide.LEND, RepoSide.BORROW)
    initiators, bidders = sides if case.is_buy_back else sides[::-1]
    require_access(tx, rules, case.row.account_id, initiators, _total_minor(case, won))
    for own in by_member.values():
        require_access(tx, rules, own[0].bid.account_id, bidders, _total_minor(case, own))


def _lend(tx: Transaction, case: LoadedPlacement, deal: Agreed, rate: int) -> int:
    row, decided_on = case.row, tx.calendar.day_of(case.decision.at if case.decision else tx.now)
    loan = Loan(
        regime=row.regime,
        origin=case.subject,
        rulebook_id=row.rulebook_id,
        lender_id=deal.buyer_account_id,
        borrower_id=deal.seller_account_id,
        quantity_units=deal.quantity_units,
        price_units=row.repo_price_units or 0,
        haircut_units=row.haircut_units or 0,
        rate_units=RATE.units(BID_PRICE.decimal(rate)),
        first_day=decided_on,
        second_day=row.second_day or decided_on,
    )
    return open_repo(tx, case.security, loan, has_access=True).deal_id


def _agreed(case: LoadedPlacement, bidder_id: int, lots: int, price: int) -> Agreed:
    """A deal's price has 4 decimals. Its total, its description and the certificate go by all 6."""
    row, goods = case.row, case.specification
    buyer, seller = (row.account_id, bidder_id) if case.is_buy_back else (bidder_id, row.account_id)
    exact = BID_PRICE.units(case.deal_price(price)) * PRICE.one
    price_units, finer = divide_half_up(exact, BID_PRICE.one), exact % BID_PRICE.one
    return Agreed(
        rulebook_id=row.rulebook_id,
        regime=row.regime,
        origin=case.subject,
        buyer_account_id=buyer,
        seller_account_id=seller,
        goods=goods.name,
        unit=goods.unit,
        quantity_units=lots * row.lot_units,
        price_units=price_units,
        total_minor=case.total_minor(lots, price),
        description=f"{goods.quality}, {BID_PRICE.decimal(price)} %" if finer else None,
        instrument_id=goods.instrument_id,
        specification_id=goods.id,
    )

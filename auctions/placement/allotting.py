"""Turning an allotment into deals."""

from auctions.allocation import BID_PRICE
from auctions.placement.case import Case
from auctions.placement.moves import finish, move, tell_all
from auctions.placement.states import State
from auctions.placement.tables import Decision, Fill, Payment
from auctions.repo.opening import Loan, open_repo
from clearing import ledger
from clearing.deals import Agreed, register_deal
from clearing.ledger import Ledger, shortfall
from core.money import PRICE, RATE, divide_half_up
from core.refusal import Refusal, conflict
from core.store.transaction import Transaction
from core.text import _


def hindrance_to(tx: Transaction, case: Case, volume_lots: int, cut_off: int | None) -> Refusal | None:
    allotment = case.allotment(volume_lots, cut_off)
    if not any(allotment.lots):
        return conflict(
            "nothing_placed", _("This would fill no competitive bid."), rule="PLC-6", field="cut_off"
        )
    total = sum(map(case.total_minor, allotment.lots, allotment.prices))
    free = tx.memory(Ledger).free_units(case.row.account_id, tx.reference.currency)
    return shortfall(total, free, "PLC-8") if case.is_buy_back and free < total else None


def decide(tx: Transaction, case: Case, volume_lots: int, cut_off: int | None) -> None:
    """Where bids were covered, each side then holds exactly what it gives at settlement."""
    row, allotment, later = case.row, case.allotment(volume_lots, cut_off), case.rules.later
    tx.add(
        Decision(
            placement_id=row.id, at=tx.now, user_id=tx.actor.user_id, volume_lots=volume_lots, cut_off=cut_off
        )
    )
    if later is None:
        ledger.release_pools(tx, case.subject)
    for bid, lots, price in zip(case.standing_bids, allotment.lots, allotment.prices, strict=True):
        if lots:
            deal_id = (_lend if case.is_repo else _sell)(
                tx, case, _agreed(case, bid.account_id, lots, price), price
            )
            due = {"payment": Payment.DUE if later else None, "paid_lots": None, "paid_minor": None}
            tx.append(
                Fill, placement_id=row.id, bid_id=bid.id, lots=lots, price=price, deal_id=deal_id, **due
            )
    move(tx, case, State.ALLOTTED)
    if later:
        tell_all(
            tx, case, _("The bids are allotted. The winners must pay before {moment}.", moment=row.settles_at)
        )
    else:
        tell_all(tx, case, _("The bids are allotted. Settlement is on {day}.", day=row.settles_on))
    if case.is_repo:
        finish(tx, case)


def _sell(tx: Transaction, case: Case, deal: Agreed, _price: int) -> int:
    if case.rules.later is None:
        ledger.change_pool(tx, deal.buyer_account_id, tx.reference.currency, case.subject, deal.total_minor)
        ledger.change_pool(tx, deal.seller_account_id, case.security.asset, case.subject, deal.quantity_units)
    return register_deal(tx, deal)


def _lend(tx: Transaction, case: Case, deal: Agreed, rate: int) -> int:
    row = case.row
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
        first_day=tx.today,
        second_day=row.second_day or tx.today,
    )
    return open_repo(tx, case.security, loan).deal_id


def _agreed(case: Case, bidder_id: int, lots: int, price: int) -> Agreed:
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

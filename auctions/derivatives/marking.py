"""The day's close: settlement prices, variation margin, defaults, expiry and margin calls, in that order."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from auctions.derivatives import calls, expiry, fund, positions, rules
from auctions.derivatives.listing import derivatives_rules, price_for
from auctions.derivatives.positions import Positions
from auctions.derivatives.tables import CallState, Cause, Derivative, Fixing, Mark
from clearing import ledger
from clearing.days.closing import DayClosing
from clearing.debts import owe
from clearing.ledger import Ledger
from clearing.settlement.instructions import Leg, discharge, legs_on_their_way
from clearing.settlement.tables import InstructionLeg
from clearing.tables import TransferKind
from core.base.money import MONEY, price_of, quantity_of
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.incidents import awaits_lost_time
from core.reference.members.holders import holder_by_id


def close_day(tx: Transaction, event: DayClosing) -> None:
    known, day = tx.memory(Positions), event.day
    contracts = list(known.contracts.values())
    fixed = {one.id: price_for(tx, one, day) for one in contracts}
    prices = {key: price for key, (price, _reason) in fixed.items()}
    nets = _mark(tx, day, prices)
    for account_id in _move_margin(tx, day, nets):
        _default(tx, account_id, prices)
    due = [one for one in contracts if one.expires_on <= day]
    for contract in due:
        expiry.expire(tx, contract, day, prices[contract.id])
    # A default takes from the other side's positions, which may mend the margin of the next.
    for account_id in sorted({*nets, *known.calls}):
        lacking = calls.review(tx, account_id) or positions.top_up(tx, account_id)
        if lacking and _has_had_its_day(tx, account_id, day) and lacking > _on_its_way(tx, account_id):
            _default(tx, account_id, prices)
    for account_id in sorted(nets):
        if not calls.review(tx, account_id) and (lacking := positions.top_up(tx, account_id)):
            calls.raise_call(tx, account_id, day, lacking, derivatives_rules(tx, known.futures[0]).call_until)
    for contract in contracts:
        open_units, (price, reason) = sum(known.side_of(contract, 1).values()), fixed[contract.id]
        tx.append(
            Fixing,
            derivative_id=contract.id,
            day=day,
            price_units=price,
            reason=reason,
            open_units=open_units,
        )
    for contract in due:
        tx.get(Derivative, contract.id).expired = True
        tx.remember(known.contracts, contract.id, None)


def _on_its_way(tx: Transaction, account_id: int) -> int:
    """Nobody defaults for want of money that only waits for the outside party's confirmation."""
    own = (InstructionLeg.to_account_id == account_id, InstructionLeg.asset == tx.reference.currency)
    return sum(leg.units for leg in legs_on_their_way(tx, *own))


def _has_had_its_day(tx: Transaction, account_id: int, day: date) -> bool:
    """Nobody defaults on a day that a failure of the exchange took, until the operator has decided on it
    (ARB-8).
    """
    call = calls.open_call(tx, account_id)
    return call is not None and call.due_at < tx.calendar.end_of(day) and not awaits_lost_time(tx, day)


def _mark(tx: Transaction, day: date, prices: Mapping[int, int]) -> dict[int, int]:
    """What each account with a future gains, or below zero loses."""
    known, nets = tx.memory(Positions), Counter[int]()
    for contract in known.futures:
        for row in known.in_contract(contract):
            if (minor := rules.worth_minor(row.units, prices[contract.id]) - row.cost_minor) or row.units:
                positions.change(tx, contract, row.account_id, cost_minor=minor, marked_minor=minor)
                tx.append(
                    Mark, derivative_id=contract.id, account_id=row.account_id, day=day, amount_minor=minor
                )
                nets[row.account_id] += minor
    return dict(sorted(nets.items()))


def _move_margin(tx: Transaction, day: date, nets: Mapping[int, int]) -> list[int]:
    """Returns the accounts that could not pay, even with their initial margin."""
    subject, currency = Subject.MARGIN_DAY.of(day), tx.reference.currency
    losses, gains = (
        {account: sign * minor for account, minor in nets.items() if sign * minor > 0} for sign in (-1, 1)
    )
    paying = Counter({account: _make_free(tx, account, minor) for account, minor in losses.items()})
    unpaid = {
        account: minor - paying[account] for account, minor in losses.items() if minor > paying[account]
    }
    debts = []
    for defaulter, minor in unpaid.items():
        own = fund.own_account_id(tx, holder_by_id(tx, defaulter).code)
        met = rules.waterfall(minor, own, fund.contributions(tx), gains)
        for account, part in met.from_fund.items():
            ledger.change_pool(tx, account, currency, fund.FUND, -part)
            paying[account] += part
        gains = {account: gain - met.withheld.get(account, 0) for account, gain in gains.items()}
        debts += [
            (defaulter, account, part)
            for account, part in (*met.from_fund.items(), *met.withheld.items())
            if account != defaulter
        ]
    pairs = (pair for pair in rules.pair_off(paying, gains) if pair[0] != pair[1])
    discharge(
        tx,
        subject,
        [
            Leg(payer, gainer, currency, minor, TransferKind.VARIATION_MARGIN)
            for payer, gainer, minor in pairs
        ],
    )
    owe(tx, subject, debts)
    for creditor in dict.fromkeys(creditor for _defaulter, creditor, _minor in debts):
        owed = MONEY.decimal(sum(minor for _defaulter, account, minor in debts if account == creditor))
        calls.tell(
            tx,
            creditor,
            _("A default has cost this account {amount}, which the defaulter now owes it.", amount=owed),
        )
    return list(unpaid)


def _make_free(tx: Transaction, account_id: int, minor: int) -> int:
    """As much of a loss as the account's free money and initial margin come to."""
    book, currency = tx.memory(Ledger), tx.reference.currency
    for contract in tx.memory(Positions).futures:
        lacking = minor - book.free_units(account_id, currency)
        if (freed := min(lacking, positions.held_of(tx, contract, account_id)[currency])) > 0:
            ledger.change_pool(tx, account_id, currency, positions.backs(contract), -freed)
    return min(minor, book.free_units(account_id, currency))


def _default(tx: Transaction, defaulter: int, prices: Mapping[int, int]) -> None:
    """Its futures are closed at the settlement price, pro rata against those on the other side."""
    known = tx.memory(Positions)
    for contract in known.futures:
        if units := known.of(contract, defaulter).units:
            sign, price = 1 if units > 0 else -1, prices[contract.id]
            for account_id, part in rules.shares(
                known.side_of(contract, -sign), abs(units), contract.lot_units
            ).items():
                positions.close_out(tx, contract, account_id, sign * part, Cause.DEFAULT, price)
                text = _(
                    "After another account's default, {quantity} of the position in {code} is closed at "
                    "{price}.",
                    quantity=quantity_of(part),
                    code=contract.code,
                    price=price_of(price),
                )
                calls.tell(tx, account_id, text)
            positions.close_out(tx, contract, defaulter, -units, Cause.DEFAULT, price)
    calls.end_call(tx, defaulter, CallState.DEFAULTED)
    calls.tell(
        tx, defaulter, _("The account has defaulted, and its futures are closed at the settlement price.")
    )

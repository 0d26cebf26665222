"""Holding deposits, and dealing with each exactly once (PRO-8, PRO-13)."""

from auctions.procurement.procedure import Procedure
from auctions.procurement.states import State
from auctions.procurement.tables import Application, Deposit, DepositState
from clearing import ledger
from clearing.debts import DebtCause, Owed, owe
from clearing.ledger import Ledger
from core.base.money import MONEY
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.notices import notify, people_of, people_of_all


def take(tx: Transaction, procedure: Procedure, account_id: int) -> None:
    currency, minor = tx.reference.profile.currency, procedure.terms.deposit_minor
    hold_id = ledger.hold(tx, account_id, currency, minor, procedure.subject)
    tx.add(Deposit(auction_id=procedure.auction.id, account_id=account_id, hold_id=hold_id))


def take_if_ordered(tx: Transaction, procedure: Procedure, application: Application) -> None:
    """Without the money it stays due, and is on the broker's desk."""
    if application.deposit_ordered and procedure.owes_deposit(application):
        free_minor = tx.memory(Ledger).free_units(application.account_id, tx.reference.currency)
        is_in_time = (tx.asked_at or tx.now) < procedure.timetable.deposits_due_at
        if is_in_time and free_minor >= procedure.terms.deposit_minor:
            take(tx, procedure, application.account_id)


def settle_all(tx: Transaction, procedure: Procedure) -> None:
    released = []
    for deposit in (one for one in procedure.deposits() if one.fate is DepositState.HELD):
        if (fate := _fate(procedure, deposit)) is DepositState.RELEASED:
            released.append(deposit)
        else:
            settle(tx, procedure, deposit, fate)
    _release(tx, procedure, released)
    if procedure.state is State.UNACCEPTED and procedure.guaranteed_minor:
        _call_guarantee(tx, procedure)


def _call_guarantee(tx: Transaction, procedure: Procedure) -> None:
    """A letter or a guarantee is forfeited as the deposit that it stands for would be (CLR-15)."""
    parties, minor = (
        (procedure.initiator, procedure.party(procedure.winning_bid())),
        procedure.guaranteed_minor,
    )
    owe(
        tx,
        procedure.subject,
        [Owed(parties[0].account.id, parties[1].account.id, minor, DebtCause.GUARANTEE)],
    )
    text = _(
        "The initiator owes the winner the {amount} that its letter or guarantee stood for. "
        "It is collected from the initiator's account.",
        amount=MONEY.decimal(minor),
    )
    notify(
        tx,
        [user for party in parties for user in people_of(tx, party)],
        procedure.subject,
        procedure.terms.lot,
        text,
    )


def _fate(procedure: Procedure, deposit: Deposit) -> DepositState:
    is_initiators = deposit.account_id == procedure.auction.account_id
    match procedure.state:
        case State.CONCLUDED if is_initiators or deposit.account_id == procedure.winning_bid().account_id:
            return DepositState.KEPT_FOR_DEAL
        case State.UNACCEPTED if is_initiators:
            return DepositState.FORFEITED
        case _:
            return DepositState.RELEASED


def settle(tx: Transaction, procedure: Procedure, deposit: Deposit, fate: DepositState) -> None:
    if fate is DepositState.RELEASED:
        _release(tx, procedure, [deposit])
        return
    deposit.fate = fate
    amount, told = MONEY.decimal(procedure.terms.deposit_minor), people_of(tx, procedure.party(deposit))
    if fate is DepositState.KEPT_FOR_DEAL:
        ledger.reassign(tx, deposit.hold_id, Subject.DEAL.of(procedure.auction.deal_id))
        text = _("Your deposit of {amount} stays held until the deal is performed.", amount=amount)
    else:
        winner = procedure.party(procedure.winning_bid())
        ledger.forfeit(tx, deposit.hold_id, winner.account.id)
        text = _("The initiator's deposit of {amount} has gone to the winner.", amount=amount)
        told += people_of(tx, winner)
    notify(tx, told, procedure.subject, procedure.terms.lot, text)


def _release(tx: Transaction, procedure: Procedure, deposits: list[Deposit]) -> None:
    ledger.release_each(tx, [one.hold_id for one in deposits])
    for deposit in deposits:
        deposit.fate = DepositState.RELEASED
    if deposits:
        text = _("Your deposit of {amount} is released.", amount=MONEY.decimal(procedure.terms.deposit_minor))
        people = people_of_all(tx, [one.account_id for one in deposits])
        notify(tx, people, procedure.subject, procedure.terms.lot, text)

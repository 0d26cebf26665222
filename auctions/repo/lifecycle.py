"""How a REPO goes from leg to leg, and how it ends (REPO-6, REPO-8)."""

from datetime import date, datetime, time
from enum import StrEnum

from msgspec import Struct

from auctions.book.official_prices import market_value_minor
from auctions.repo.loaded import LoadedRepo
from auctions.repo.states import MOVES, STATE_NAMES, RepoSide, State
from auctions.repo.sums import excess_minor
from auctions.repo.tables import Default, Entry, Repo
from clearing import ledger
from clearing.debts import DebtCause, DebtPaid, owe
from clearing.ledger import Ledger
from clearing.securities.failures import cancel_unsettled
from clearing.settlement.instructions import InstructionEnded, Leg, settle
from clearing.tables import Deal
from core.base.access import Role
from core.base.calendar import DAY
from core.base.money import MONEY
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify, people_of
from core.reference.outages import was_down_before
from core.store.command import Command
from core.store.deadlines import clear_deadline, set_deadline


class RepoDefaulted(Struct):
    """An event: the second leg will not be made."""

    deal_id: int


class Step(StrEnum):
    """Of a leg's day, in their order."""

    REMINDER = "reminder"
    SECURITIES = "securities"
    MONEY = "money"
    CONFIRMATION = "confirmation"
    END_OF_GRACE = "end_of_grace"


class AdvanceRepo(Command[None]):
    stored_name = "AdvanceRepo"
    roles = (Role.SYSTEM,)

    repo_id: int
    step: Step

    def run(self, tx: Transaction) -> None:
        case = LoadedRepo(tx, tx.get(Repo, self.repo_id))
        securities, money = case.legs()
        match self.step:
            case Step.REMINDER:
                case.row.proposal_id = None
                hours = {"securities": step_at(case, Step.SECURITIES), "money": step_at(case, Step.MONEY)}
                record(
                    tx,
                    case,
                    _(
                        "A leg is due today: the securities before {securities}, the money before {money}.",
                        **hours,
                    ),
                )
                _await(tx, case, Step.SECURITIES)
            case Step.SECURITIES:
                _take(tx, case, securities, Step.SECURITIES, Step.MONEY)
            case Step.MONEY:
                _take(tx, case, money, Step.MONEY, Step.CONFIRMATION)
            case Step.CONFIRMATION:
                _confirm(tx, case, _is_held(tx, case, securities), _is_held(tx, case, money))
            case Step.END_OF_GRACE:
                _end_grace(tx, case, money)


def step_at(case: LoadedRepo, step: Step) -> datetime:
    rules, calendar, day = case.rules, case.context.calendar, case.row.due_day
    if step is Step.END_OF_GRACE:
        return calendar.end_of(day + DAY * rules.grace_days)
    hours = {
        Step.SECURITIES: rules.securities_by,
        Step.MONEY: rules.money_by,
        Step.CONFIRMATION: rules.confirmed_by,
    }
    return calendar.moment(day, hours.get(step, time.min))


def await_leg(tx: Transaction, case: LoadedRepo, day: date) -> None:
    case.row.due_day = day
    _await(tx, case, Step.REMINDER)


def send_leg(tx: Transaction, case: LoadedRepo) -> None:
    """Both sides' assets must be free, or held for this REPO."""
    legs = case.legs()
    ledger.release_pools(tx, case.row.subject)
    _move(tx, case, State.OPENING if case.row.state is State.AGREED else State.CLOSING)
    if settle(tx, case.row.subject, legs) is None:
        _leg_ended(tx, case, settled=True)


def repay_late(tx: Transaction, case: LoadedRepo) -> None:
    penalty = case.penalty_minor()
    send_leg(tx, case)
    _owe(tx, case, (RepoSide.BORROW, penalty))


def record_leg_settlement(tx: Transaction, event: InstructionEnded) -> None:
    if repo_id := Subject.REPO.id_in(event.subject):
        _leg_ended(tx, LoadedRepo(tx, tx.get(Repo, repo_id)), settled=event.settled)


def record_debt_payment(tx: Transaction, event: DebtPaid) -> None:
    if repo_id := Subject.REPO.id_in(event.subject):
        amount = MONEY.decimal(event.minor)
        text = (
            _("Income of {amount} on the securities is passed to the borrower.", amount=amount)
            if event.cause is DebtCause.REPO_INCOME
            else _("Compensation of {amount} is paid.", amount=amount)
        )
        record(tx, LoadedRepo(tx, tx.get(Repo, repo_id)), text)


def record(tx: Transaction, case: LoadedRepo, text: Text) -> None:
    """In its history, and in both sides' inboxes."""
    tx.append(Entry, repo_id=case.row.id, at=tx.now, text=text)
    notify(
        tx,
        [user for side in RepoSide for user in people_of(tx, case.party(side))],
        case.row.subject,
        case.security.code,
        text,
    )


def _await(tx: Transaction, case: LoadedRepo, step: Step) -> None:
    set_deadline(tx, case.row.subject, step_at(case, step), AdvanceRepo(case.row.id, step))


def _move(tx: Transaction, case: LoadedRepo, to: State) -> None:
    if to not in MOVES.get(case.row.state, ()):
        raise conflict("wrong_stage", _("You cannot do this now."), rule="REPO-6")
    case.row.state, case.row.proposal_id = to, None
    clear_deadline(tx, case.row.subject)


def _is_held(tx: Transaction, case: LoadedRepo, leg: Leg) -> bool:
    return (leg.from_account_id, leg.asset, case.row.subject) in tx.memory(Ledger).pools


def _hold(tx: Transaction, case: LoadedRepo, leg: Leg) -> bool:
    if (
        not _is_held(tx, case, leg)
        and tx.memory(Ledger).free_units(leg.from_account_id, leg.asset) >= leg.units
    ):
        ledger.change_pool(tx, leg.from_account_id, leg.asset, case.row.subject, leg.units)
    return _is_held(tx, case, leg)


def _take(tx: Transaction, case: LoadedRepo, leg: Leg, step: Step, then: Step) -> None:
    if not _hold(tx, case, leg) and was_down_before(tx, step_at(case, step)):
        _put_off(tx, case, _("The exchange was down. The leg is put off to the next working day."))
    else:
        _await(tx, case, then)


def _put_off(tx: Transaction, case: LoadedRepo, why: Text) -> None:
    await_leg(tx, case, tx.calendar.add_working_days(tx.today, 1))
    record(tx, case, why)


def _confirm(tx: Transaction, case: LoadedRepo, has_securities: bool, has_money: bool) -> None:
    if has_securities and has_money:
        send_leg(tx, case)
        return
    giver = RepoSide.BORROW if case.row.state is State.AGREED else RepoSide.LEND
    for side, has_it in ((giver, has_securities), (giver.other, has_money)):
        if not has_it:
            tx.add(Default(repo_id=case.row.id, member_id=case.party(side).member.id, day=case.row.due_day))
    if case.row.state is State.AGREED:
        _end(tx, case, State.ANNULLED)
    elif has_securities:
        _move(tx, case, State.LATE)
        _await(tx, case, Step.END_OF_GRACE)
        text = _(
            "The borrower is late. Unless it repays before {moment}, the lender keeps the securities.",
            moment=step_at(case, Step.END_OF_GRACE),
        )
        record(tx, case, text)
    elif has_money:
        _end(tx, case, State.NOT_RETURNED)
        _owe(tx, case, (RepoSide.LEND, _excess_minor(case)))
    else:
        _end(tx, case, State.BOTH_DEFAULTED)


def _end_grace(tx: Transaction, case: LoadedRepo, money: Leg) -> None:
    if _hold(tx, case, money):
        repay_late(tx, case)
    elif was_down_before(tx, tx.now):
        until = tx.calendar.end_of(tx.calendar.add_working_days(tx.today, 1))
        set_deadline(tx, case.row.subject, until, AdvanceRepo(case.row.id, Step.END_OF_GRACE))
        record(tx, case, _("The exchange was down. The grace lasts until {moment}.", moment=until))
    else:
        _end(tx, case, State.NOT_REPAID)
        _owe(tx, case, (RepoSide.LEND, _excess_minor(case)), (RepoSide.BORROW, case.penalty_minor()))


def _leg_ended(tx: Transaction, case: LoadedRepo, *, settled: bool) -> None:
    is_first = case.row.state is State.OPENING
    if is_first != settled:
        _end(tx, case, State.REPAID if settled else State.ANNULLED)
        return
    _move(tx, case, State.OPEN)
    if case.security.is_state:
        _hold(tx, case, case.legs()[0])
    if is_first:
        await_leg(tx, case, max(case.second.day, tx.calendar.add_working_days(tx.today, 1)))
        record(tx, case, _("The first leg is settled. The second is due on {day}.", day=case.row.due_day))
    else:
        _put_off(
            tx, case, _("The depository has not settled the leg. It is put off to the next working day.")
        )


def _end(tx: Transaction, case: LoadedRepo, state: State) -> None:
    ledger.release_pools(tx, case.row.subject)
    _move(tx, case, state)
    record(tx, case, STATE_NAMES[state])
    if state is State.ANNULLED:
        cancel_unsettled(tx, tx.get(Deal, case.row.deal_id))
    elif state is not State.REPAID:
        tx.emit(RepoDefaulted(case.row.deal_id))


def _excess_minor(case: LoadedRepo) -> int:
    return excess_minor(
        market_value_minor(case.context, case.security, case.row.quantity_units), case.second.minor
    )


def _owe(tx: Transaction, case: LoadedRepo, *sums: tuple[RepoSide, int]) -> None:
    row = case.row
    owe(tx, row.subject, [(row.account_on(side), row.account_on(side.other), minor) for side, minor in sums])

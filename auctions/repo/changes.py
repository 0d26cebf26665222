"""What the sides can do to a running REPO: change it by agreement, repay early or
late, pay a debt (REPO-7)."""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from auctions.repo.eligibility import LONGEST_DAYS, check_dates, checked_rate
from auctions.repo.lifecycle import await_leg, record, repay_late
from auctions.repo.loaded import LoadedRepo
from auctions.repo.opening import checked_leg
from auctions.repo.states import RepoSide, State
from auctions.repo.tables import SecondLeg
from clearing.debts import collect
from clearing.securities.delivery import require_free
from core.base.access import Mode, Role
from core.base.calendar import DAY
from core.base.money import MONEY, RATE
from core.base.refusal import Refusal, conflict
from core.base.text import Value, _
from core.reference.context import Transaction
from core.store.command import Command


class Move(StrEnum):
    PROPOSE = "propose"
    ACCEPT = "accept"
    DECLINE = "decline"
    REPAY_EARLY = "repay-early"
    REPAY = "repay"
    PAY_DEBT = "pay-debt"


class SecondLegChanged(Struct):
    deal_id: int
    terms_id: int


def moves_of(case: LoadedRepo) -> list[Move]:
    """Those open to the actor. Nothing changes on the second leg's own day."""
    context, row, sides = case.context, case.row, case.own_sides
    if context.actor.role is not Role.TRADER or context.actor.mode is Mode.VIEW or not sides:
        return []
    is_running, borrows = row.state is State.OPEN and context.today < row.due_day, RepoSide.BORROW in sides
    proposer = context.get(SecondLeg, row.proposal_id).side if row.proposal_id else None
    allowed = {
        Move.ACCEPT: is_running and proposer is not None and proposer.other in sides,
        Move.DECLINE: is_running and proposer is not None,
        Move.PROPOSE: is_running,
        Move.REPAY_EARLY: is_running and borrows and case.security.is_state and _next_day(case) < row.due_day,
        Move.REPAY: row.state is State.LATE and borrows,
        Move.PAY_DEBT: any(debt.unpaid_minor and side in sides for side, debt in case.debts),
    }
    return [move for move, is_open in allowed.items() if is_open]


class _RepoCommand(Command[None]):
    roles = (Role.TRADER,)

    repo_id: int

    def case_for(self, tx: Transaction, move: Move) -> LoadedRepo:
        case = LoadedRepo.seen(tx, self.repo_id)
        if move not in moves_of(case):
            raise conflict("not_offered", _("You cannot do this now."), rule="REPO-7")
        return case


class ProposeRepoChange(_RepoCommand):
    """It takes the place of an earlier proposal. The rate counts from the first leg."""

    caption = _("Propose a change")

    rate_percent: Decimal
    day: date

    def run(self, tx: Transaction) -> None:
        case = self.case_for(tx, Move.PROPOSE)
        first, last = _next_day(case), case.row.first_day + DAY * LONGEST_DAYS
        if not (first <= self.day <= last and tx.calendar.is_working(self.day)):
            text = _("It must settle on a working day from {first} to {last}.", first=first, last=last)
            raise Refusal("date_out_of_range", text, rule="REPO-7", field="day")
        check_dates(case.rules, case.security, case.row.first_day, self.day)
        leg = tx.add(checked_leg(case, case.own_sides[0], checked_rate(self.rate_percent), self.day))
        case.row.proposal_id = leg.id
        terms: dict[str, Value] = {
            "rate": RATE.trimmed(leg.rate_units),
            "amount": MONEY.decimal(leg.minor),
            "day": leg.day,
        }
        record(tx, case, _("A change is proposed: {amount} on {day}, at {rate} %.", **terms))


class AcceptRepoChange(_RepoCommand):
    caption = _("Accept the change")

    proposal_id: int

    def run(self, tx: Transaction) -> None:
        case = self.case_for(tx, Move.ACCEPT)
        if (
            self.proposal_id != case.row.proposal_id
            or (leg := tx.get(SecondLeg, self.proposal_id)).day <= tx.today
        ):
            raise conflict(
                "not_latest_terms",
                _("These are no longer the latest terms. Read the new ones."),
                rule="REPO-7",
            )
        _adopt(tx, case, leg)


class DeclineRepoChange(_RepoCommand):
    """Its author withdraws it in the same way."""

    caption = _("Drop the proposal")

    def run(self, tx: Transaction) -> None:
        case = self.case_for(tx, Move.DECLINE)
        case.row.proposal_id = None
        record(tx, case, _("The proposal is dropped."))


class RepayRepoEarly(_RepoCommand):
    """On the next working day, with interest for the days used."""

    caption = _("Repay early")

    def run(self, tx: Transaction) -> None:
        case = self.case_for(tx, Move.REPAY_EARLY)
        _adopt(tx, case, tx.add(early_leg(case)))


class RepayRepo(_RepoCommand):
    """For a late borrower, with its penalty."""

    caption = _("Repay now")

    def run(self, tx: Transaction) -> None:
        case = self.case_for(tx, Move.REPAY)
        require_free(
            tx,
            case.row.borrower_account_id,
            tx.reference.currency,
            case.second.minor + case.penalty_minor(),
            "REPO-8",
        )
        repay_late(tx, case)


class PayRepoDebt(_RepoCommand):
    """Without waiting for midnight, when it would be collected."""

    caption = _("Pay the compensation")

    def run(self, tx: Transaction) -> None:
        case = self.case_for(tx, Move.PAY_DEBT)
        debt = next(debt for side, debt in case.debts if debt.unpaid_minor and side in case.own_sides)
        require_free(tx, debt.debtor_id, tx.reference.currency, debt.unpaid_minor, "REPO-8")
        collect(tx, case.row.subject)


def early_leg(case: LoadedRepo) -> SecondLeg:
    return case.second_leg(RepoSide.BORROW, case.second.rate_units, _next_day(case))


def _next_day(case: LoadedRepo) -> date:
    return case.context.calendar.add_working_days(case.context.today, 1)


def _adopt(tx: Transaction, case: LoadedRepo, leg: SecondLeg) -> None:
    case.row.terms_id, case.row.proposal_id = leg.id, None
    await_leg(tx, case, leg.day)
    record(
        tx,
        case,
        _("The second leg is changed: {amount} on {day}.", amount=MONEY.decimal(leg.minor), day=leg.day),
    )
    tx.emit(SecondLegChanged(case.row.deal_id, leg.id))

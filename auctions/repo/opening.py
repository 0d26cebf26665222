"""Making a REPO, in which all three modes end. The second leg is created with the first (REPO-6)."""

from datetime import date

from msgspec import Struct

from auctions.repo.eligibility import repo_rules, require_access
from auctions.repo.lifecycle import await_leg, record, send_leg
from auctions.repo.loaded import LoadedRepo
from auctions.repo.states import RepoSide, State
from auctions.repo.sums import first_leg_minor
from auctions.repo.tables import Repo, SecondLeg
from clearing.deals import Agreed, register_deal
from clearing.securities.delivery import require_free
from clearing.tables import Deal, Regime
from core.base.money import MONEY, total_out_of_range
from core.base.text import _
from core.reference.context import Transaction
from core.reference.instruments.tables import Instrument, Specification
from core.reference.securities.tables import Security


class Loan(Struct, kw_only=True):
    """What a mode has settled on. The security has been found to qualify."""

    regime: Regime
    origin: str
    rulebook_id: int
    lender_id: int
    borrower_id: int
    quantity_units: int
    price_units: int
    haircut_units: int
    rate_units: int
    first_day: date
    second_day: date


def open_repo(tx: Transaction, security: Security, loan: Loan, *, has_access: bool = False) -> Repo:
    """A first leg that is due today settles now, or the REPO is refused.

    With `has_access`, the caller has checked both sides' limits.
    """
    first_minor = first_leg_minor(loan.quantity_units, loan.price_units, loan.haircut_units)
    row = Repo(
        deal_id=tx.next_id(Deal),
        rulebook_id=loan.rulebook_id,
        security_id=security.id,
        lender_account_id=loan.lender_id,
        borrower_account_id=loan.borrower_id,
        quantity_units=loan.quantity_units,
        price_units=loan.price_units,
        haircut_units=loan.haircut_units,
        first_day=loan.first_day,
        first_minor=first_minor,
        state=State.AGREED,
        due_day=loan.first_day,
    )
    case = LoadedRepo(tx, row)
    second = checked_leg(case, None, loan.rate_units, loan.second_day)
    for side in RepoSide if not (security.is_state or has_access) else ():
        require_access(tx, repo_rules(tx, loan.rulebook_id), row.account_on(side), side, first_minor)
    second.repo_id = tx.add(row).id
    row.terms_id = tx.add(second).id
    register_deal(tx, _deal(tx, security, loan, second, first_minor), row.deal_id)
    record(
        tx,
        case,
        _(
            "The REPO is agreed. {amount} is to be repaid on {day}.",
            amount=MONEY.decimal(second.minor),
            day=second.day,
        ),
    )
    if loan.first_day > tx.today:
        await_leg(tx, case, loan.first_day)
    else:
        for leg in case.legs():
            require_free(tx, leg.from_account_id, leg.asset, leg.units)
        send_leg(tx, case)
    return row


def checked_leg(case: LoadedRepo, side: RepoSide | None, rate_units: int, day: date) -> SecondLeg:
    leg = case.second_leg(side, rate_units, day)
    if not 0 < leg.minor <= MONEY.largest:
        raise total_out_of_range()
    return leg


def _deal(tx: Transaction, security: Security, loan: Loan, second: SecondLeg, first_minor: int) -> Agreed:
    goods = tx.get(Specification, tx.get(Instrument, security.instrument_id).specification_id)
    return Agreed(
        rulebook_id=loan.rulebook_id,
        regime=loan.regime,
        origin=loan.origin,
        buyer_account_id=loan.lender_id,
        seller_account_id=loan.borrower_id,
        goods=goods.name,
        unit=goods.unit,
        quantity_units=loan.quantity_units,
        price_units=loan.rate_units,
        total_minor=first_minor,
        description=f"{goods.quality}, REPO {loan.first_day} / {second.day}",
        instrument_id=goods.instrument_id,
        specification_id=goods.id,
    )

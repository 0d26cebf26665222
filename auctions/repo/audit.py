"""Checks each REPO's sums against its terms, and what is held and moved for it against its state."""

from collections import Counter
from collections.abc import Iterator

from sqlmodel import select

from auctions.repo.loaded import LoadedRepo
from auctions.repo.orders import IS_OPEN, cover_of
from auctions.repo.states import State
from auctions.repo.sums import first_leg_minor
from auctions.repo.tables import Repo, RepoOrder
from clearing.holds import Need, hold_faults
from clearing.tables import IS_OPEN_POOL, Hold, Transfer, TransferKind
from core.reference.context import Context

_LEGS_MADE = {State.AGREED: 0, State.OPENING: 0, State.ANNULLED: 0, State.REPAID: 2}


def audit_repos(context: Context) -> Iterator[str]:
    cases = [LoadedRepo(context, row) for row in context.session.exec(select(Repo)).all()]
    for case in cases:
        row, second = case.row, case.second
        sums = (
            first_leg_minor(row.quantity_units, row.price_units, row.haircut_units),
            case.second_leg(None, second.rate_units, second.day).minor,
        )
        if (
            sums != (row.first_minor, second.minor)
            or second.repo_id != row.id
            or _moved(case) != _expected(case)
        ):
            yield f"repo: what has moved for {row.subject} does not follow from its terms"
    held = set(context.session.exec(select(Hold.backs, Hold.asset).where(IS_OPEN_POOL)))
    yield from hold_faults(context, "repo", (need for case in cases for need in _needs(case, held)))
    orders = context.session.exec(select(RepoOrder).where(IS_OPEN)).all()
    yield from hold_faults(
        context, "repo-order", ((row.subject, row.account_id, *cover_of(context, row)) for row in orders)
    )


def _moved(case: LoadedRepo) -> Counter[TransferKind]:
    moved = Counter[TransferKind]()
    for transfer in case.context.session.exec(select(Transfer).where(Transfer.subject == case.row.subject)):
        moved[transfer.kind] += transfer.units
    del moved[TransferKind.COMPENSATION], moved[TransferKind.REPO_INCOME]
    return moved


def _expected(case: LoadedRepo) -> Counter[TransferKind]:
    row, legs = case.row, _LEGS_MADE.get(case.row.state, 1)
    return Counter(
        {
            TransferKind.DELIVERY: legs * row.quantity_units,
            TransferKind.PAYMENT: sum((row.first_minor, case.second.minor)[:legs]),
        }
    )


def _needs(case: LoadedRepo, held: set[tuple[str, str]]) -> Iterator[Need]:
    """On a leg's day either asset is held whole or not at all."""
    row, (securities, money) = case.row, case.legs()
    is_blocked = row.state is State.LATE or (row.state is State.OPEN and case.security.is_state)
    for leg in (securities, money) if row.state in (State.AGREED, State.OPEN, State.LATE) else ():
        if (row.subject, leg.asset) in held or (is_blocked and leg is securities):
            yield row.subject, leg.from_account_id, leg.asset, leg.units

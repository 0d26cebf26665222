"""For the audit: whether what is held for one kind of record is what those records need."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from sqlmodel import col, select

from clearing.tables import IS_OPEN, Hold
from core.reference.context import Context

Need = tuple[str, int, str, int]
"""A subject, an account, an asset and units."""


def hold_faults(
    context: Context, kind: str, needs: Iterable[Need], but: Collection[str] = ()
) -> Iterator[str]:
    unmatched = Counter[tuple[str, int, str]]()
    for subject, account_id, asset, units in needs:
        unmatched[subject, account_id, asset] += units
    for hold in context.session.exec(select(Hold).where(IS_OPEN, col(Hold.backs).startswith(f"{kind}:"))):
        unmatched[hold.backs, hold.account_id, hold.asset] -= hold.remaining_units
    for subject in sorted({key[0] for key, rest in unmatched.items() if rest and key[0] not in but}):
        yield f"hold: what is held for {subject} is not what it needs"

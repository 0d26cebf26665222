"""An auction's stages: what is done, what is next, who acts and by when."""

from datetime import datetime
from enum import StrEnum
from itertools import pairwise

from msgspec import Struct

from auctions.procurement.procedure import Procedure
from auctions.procurement.states import State, has_ended
from auctions.procurement.tables import Step

STAGES = (
    State.DRAFT,
    State.FILED,
    State.ANNOUNCED,
    State.LISTED,
    State.BIDDING,
    State.REVIEW,
    State.ACCEPTANCE,
)


class Progress(StrEnum):
    DONE = "done"
    CURRENT = "current"
    STOPPED = "stopped"
    """The auction ended in this stage without a deal."""
    AHEAD = "ahead"
    NEVER = "never"


class Stage(Struct):
    state: State
    progress: Progress
    at: datetime | None
    """When it ended, or when it is due to end."""


def timeline(procedure: Procedure, steps: list[Step]) -> list[Stage]:
    left_at = {before.state: after.at for before, after in pairwise(steps)}
    last = next(step.state for step in reversed(steps) if step.state in STAGES)
    stages = []
    for place, state in enumerate(STAGES):
        progress = _progress(procedure.state, place - STAGES.index(last))
        at = left_at[state] if progress in (Progress.DONE, Progress.STOPPED) else procedure.runs_out_at(state)
        stages.append(Stage(state, progress, None if progress is Progress.NEVER else at))
    return stages


def _progress(state: State, ahead: int) -> Progress:
    if ahead < 0 or state is State.CONCLUDED:
        return Progress.DONE
    if has_ended(state):
        return Progress.NEVER if ahead else Progress.STOPPED
    return Progress.AHEAD if ahead else Progress.CURRENT

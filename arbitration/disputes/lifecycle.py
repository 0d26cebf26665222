"""What every step of a case goes through: the timeline, the notices and the deadline."""

from collections.abc import Sequence
from datetime import timedelta

from msgspec import Struct

from arbitration.disputes.case import Case, case_of
from arbitration.disputes.states import DAYS, ENDED, PARTIES, STATE_NAMES, WHEN_TIME_IS_UP, Move, Part, State
from arbitration.disputes.tables import CaseEntry, CasePaper
from clearing.deals import Side
from clearing.performance.endings import thaw
from core.base.access import Role
from core.base.refusal import conflict
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify, people_of
from core.reference.outages import was_down_before
from core.store import files
from core.store.command import Command
from core.store.deadlines import clear_deadline, set_deadline
from core.store.files import Upload

MOST_ENTRIES = 100
"""Of what one side can repeat."""
LONGEST_TEXT = 20_000


class Moved(Struct):
    id: int
    state: State


def record(
    tx: Transaction,
    case: Case,
    move: Move | None,
    title: Text,
    text: str = "",
    papers: Sequence[Upload] = (),
    about_id: int | None = None,
) -> Moved:
    """A notice gives only the title, as it may go out by e-mail."""
    is_repeatable = case.part in PARTIES and move in (Move.SUBMIT, Move.OFFER_SETTLEMENT, Move.CHALLENGE)
    if is_repeatable and sum(one.side is case.side for one in case.entries) >= MOST_ENTRIES:
        raise conflict(
            "too_many_steps", _("A side can make at most {most} entries in a case.", most=MOST_ENTRIES)
        )
    files.check_count(len(papers), "papers")
    if case.part is Part.SECRETARY:
        case.row.secretary_id = about_id if move is Move.HAND_OVER else tx.user_id
    entry = CaseEntry(
        dispute_id=case.row.id,
        at=tx.now,
        move=move,
        user_id=tx.actor.user_id,
        side=case.side,
        title=title,
        text=text,
        about_id=about_id,
    )
    case.entries.append(tx.add(entry))
    for paper in papers:
        tx.add(CasePaper(entry_id=entry.id, file_id=files.store_file(tx, paper, "papers").id))
    parties = [user for side in Side for user in people_of(tx, case.party(side))]
    notify(tx, [*parties, *tribunal(case)], case.subject, case.deal.goods, title)
    return Moved(case.row.id, case.row.state)


def tribunal(case: Case) -> list[int]:
    return [*case.secretaries, *(seat.user_id for seat in case.seats)]


def enter(tx: Transaction, case: Case, state: State) -> None:
    case.row.state = state
    _allow(tx, case, getattr(case.rules, DAYS[state]) if state in DAYS else None)
    if state in ENDED:
        thaw(tx, case.deal.id)


def _allow(tx: Transaction, case: Case, days: int | None) -> None:
    case.row.due_at = None if days is None else tx.calendar.end_of(tx.today + timedelta(days=days))
    if case.row.due_at is None:
        clear_deadline(tx, case.subject)
    else:
        set_deadline(tx, case.subject, case.row.due_at, EndStage(case.row.id))


class EndStage(Command[None]):
    stored_name = "EndStage"
    roles = (Role.SYSTEM,)
    confidential = True

    case_id: int

    def run(self, tx: Transaction) -> None:
        case = case_of(tx, self.case_id)
        following = WHEN_TIME_IS_UP.get(case.row.state)
        if following is None or case.open_challenges:
            notify(tx, tribunal(case), case.subject, case.deal.goods, _("A step of this case is overdue."))
        elif following is not State.CLAIMABLE and was_down_before(tx, case.row.due_at or tx.now):
            _allow(tx, case, 1)
            record(
                tx,
                case,
                None,
                _(
                    "The exchange was down, so the time runs until {moment}.",
                    moment=case.row.due_at or tx.now,
                ),
            )
        else:
            enter(tx, case, following)
            record(tx, case, None, _("The time has run out. Now: {stage}.", stage=STATE_NAMES[following]))

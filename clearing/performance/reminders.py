"""Each working day, an account gets one notice of what is about to fall due, and one of what is late."""

from collections import Counter
from datetime import date

from sqlalchemy import func
from sqlmodel import col, select

from clearing.performance.tables import Performance
from core.base.access import Role
from core.base.calendar import DAY
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.days import DayEnded
from core.reference.members.notices import notify, people_of, users_in
from core.reference.members.parties import party_of
from core.store.steps import WorkStep, add_step

ACCOUNTS_IN_A_STEP = 20


def remind(tx: Transaction, event: DayEnded) -> None:
    today = event.day + DAY
    if today != tx.today or not tx.calendar.is_working(today):
        return
    last, soon = (tx.calendar.add_working_days(today, days) for days in (-1, 1))
    SendReminders(list(_due_between(tx, today, soon).items()), soon).run(tx)
    SendReminders(list(_due_between(tx, last, event.day).items()), None).run(tx)


class SendReminders(WorkStep):
    stored_name = "SendReminders"

    counts: list[tuple[int, int]]
    """Accounts' ids, each with its number of deals."""
    due_by: date | None
    """Null for the deals that are overdue."""

    def run(self, tx: Transaction) -> None:
        if len(self.counts) > ACCOUNTS_IN_A_STEP:
            # In halves: a step that carried all the rest would write them into the journal again and again.
            middle = len(self.counts) // 2
            for half in (self.counts[:middle], self.counts[middle:]):
                add_step(tx, "reminders", SendReminders(half, self.due_by))
            return
        officers = users_in(tx, Role.CLEARING_OFFICER) if self.counts and self.due_by is None else []
        for account_id, count in self.counts:
            party = party_of(tx, account_id)
            people = people_of(tx, party) + officers
            notify(tx, people, Subject.DUTIES.of(party.account.code), party.company.name, self._text(count))

    def _text(self, count: int) -> Text:
        if (day := self.due_by) is None:
            return _("Deals in which a step has become overdue: {count}.", count=count)
        return _("Deals that need your step by the end of {day} or sooner: {count}.", day=day, count=count)


def _due_between(tx: Transaction, first: date, last: date) -> Counter[int]:
    counts: Counter[int] = Counter()
    for account, due in (
        (col(Performance.buyer_account_id), col(Performance.buyer_due)),
        (col(Performance.seller_account_id), col(Performance.seller_due)),
    ):
        query = (
            select(account, func.count()).where(due.between(first, last)).group_by(account).order_by(account)
        )
        counts.update(dict(tx.session.exec(query).all()))
    return counts

"""Each working day, an account gets one notice of what is about to fall due, and one of what is late."""

from collections import Counter
from datetime import date

from sqlalchemy import func
from sqlmodel import col, select

from clearing.performance.tables import Performance
from core.access import Role
from core.calendar import DAY
from core.days import DayEnded
from core.members.parties import party_of
from core.notices import notify, people_of, users_in
from core.store.transaction import Transaction
from core.text import _


def remind(tx: Transaction, event: DayEnded) -> None:
    today = event.day + DAY
    if today != tx.today or not tx.calendar.is_working(today):
        return
    last, soon = (tx.calendar.add_working_days(today, days) for days in (-1, 1))
    for account_id, count in _due_between(tx, today, soon).items():
        party = party_of(tx, account_id)
        text = _("Deals that need your step by the end of {day} or sooner: {count}.", day=soon, count=count)
        notify(tx, people_of(tx, party), f"duties:{party.account.code}", party.company.name, text)
    late = _due_between(tx, last, event.day)
    for account_id, count in late.items():
        party = party_of(tx, account_id)
        text = _("Deals in which a step has become overdue: {count}.", count=count)
        people = people_of(tx, party) + users_in(tx, Role.CLEARING_OFFICER)
        notify(tx, people, f"duties:{party.account.code}", party.company.name, text)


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

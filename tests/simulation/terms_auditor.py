"""Works out each deal's due dates, penalties and debts from its figures and steps, by docs/terms.md.

It takes each amount as a stretch of a side's whole, and asks when each part of it was due and was done.
"""

import json
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from itertools import accumulate, pairwise
from math import floor

from sqlalchemy import text

DEALS = """
    SELECT p.*, d.day, d.total_minor, d.quantity_units, coalesce(d.settlement, s.settlement) AS agreed,
        p.id IN (SELECT deal_id FROM lot_award WHERE deal_id > 0 AND signed_at IS NULL
            AND (declined_at IS NOT NULL OR due_at <= p.ended_at)) AS is_unsigned
    FROM performance p JOIN deal d ON d.id = p.id LEFT JOIN specification s ON s.id = d.specification_id
    WHERE coalesce(d.settlement, s.settlement) IS NOT NULL ORDER BY p.id"""


def faults(connection, zone):
    def by(key, query):
        grouped = defaultdict(list)
        for row in connection.execute(text(query)):
            grouped[getattr(row, key)].append(row)
        return grouped

    steps = by("deal_id", "SELECT * FROM performance_step ORDER BY id")
    debts = by("subject", "SELECT * FROM debt WHERE cause IS NOT NULL")
    return [
        f"{fault}: deal {row.id}"
        for row in connection.execute(text(DEALS)).all()
        for fault in _Deal(row, steps[row.id], zone).faults(debts[f"deal:{row.id}"])
    ]


def _half_up(value):
    return floor(value + Fraction(1, 2))


def _date(stored):
    return stored and date.fromisoformat(str(stored))


class _Deal:
    """Days are numbers, and the deal's is 0."""

    def __init__(self, row, steps, zone):
        self.row, self.steps, self.zone, self.terms = row, steps, zone, json.loads(row.agreed)
        answers = {step.about_id: step.kind for step in steps if step.kind in ("confirmed", "rejected")}
        self.confirmed = {one for one, kind in answers.items() if kind == "confirmed"}
        self.acts = {
            "buyer": self._stretches("paid", "amount_minor"),
            "seller": self._stretches("shipped", "quantity_units", but=set(answers) - self.confirmed),
        }
        beforehand = self.terms["method"] in ("escrow", "prepayment")
        self.owed = {"buyer": [], "seller": []}
        """Stretches, each with its day and whether it binds yet."""
        (self._paid_beforehand if beforehand else self._paid_afterwards)()

    def _day(self, step):
        at = datetime.fromisoformat(str(step.at))
        return self._number(at.replace(tzinfo=at.tzinfo or UTC).astimezone(self.zone).date())

    def _number(self, day):
        return (_date(day) - _date(self.row.day)).days

    def _stretches(self, kind, column, but=()):
        steps = [step for step in self.steps if step.kind == kind and step.id not in but]
        ends = pairwise(accumulate((getattr(step, column) for step in steps), initial=0))
        return [(*pair, step) for pair, step in zip(ends, steps, strict=True)]

    def _tranches(self):
        """Each as the stretch of the quantity, and the days on which its period begins and ends."""
        parts = self.terms.get("deliveries") or [{"days": self.terms["delivery_days"]}]
        shares = [Fraction(one.get("share_percent", 1)) for one in parts]
        exact = [self.row.quantity_units * share / sum(shares) for share in accumulate(shares, initial=0)]
        ends = [1000 * _half_up(end / 1000) for end in exact]
        if len(set(ends)) < len(ends) or self.row.quantity_units % 1000:
            ends = list(map(_half_up, exact))
        days = pairwise([0, *(one["days"] for one in parts)])
        return [
            (*units, *period)
            for units, period in zip(pairwise(ends), days, strict=True)
            if units[0] < units[1]
        ]

    def _worth(self, units, total=None):
        return _half_up(
            Fraction((self.row.total_minor if total is None else total) * units, self.row.quantity_units)
        )

    def _allowed(self, side, day, before=None):
        """The day, or a later one that was granted before a step."""
        column = "payments_not_before" if side == "buyer" else "deliveries_not_before"
        granted = (
            one for one in self.steps if one.kind == "terms_changed" and (not before or one.id < before.id)
        )
        return max([day, *(self._number(getattr(one, column)) for one in granted if getattr(one, column))])

    def _owe(self, side, start, end, day, binds):
        """Returns the day on which it was done or is expected, and whether it is done."""
        if start == end:
            return day, binds
        self.owed[side].append((start, end, day, binds))
        last = next((step for _from, to, step in self.acts[side] if to >= end), None)
        return (self._day(last), True) if last else (self._allowed(side, day), False)

    def _paid_beforehand(self):
        slip, is_free = 0, True
        for start, end, begins, ends in self._tranches():
            planned = begins + self.terms["payment_days"]
            paid_on, is_paid = self._owe(
                "buyer", self._worth(start), self._worth(end), planned + slip, is_free
            )
            came_on, is_free = self._owe("seller", start, end, ends + max(paid_on - planned, 0), is_paid)
            slip = max(came_on - ends, 0)

    def _paid_afterwards(self):
        advance = _half_up(self.row.total_minor * Fraction(self.terms.get("advance_percent", 0)) / 100)
        planned, rest = self.terms.get("advance_days", 0), self.row.total_minor - advance
        paid_on, is_paid = self._owe("buyer", 0, advance, planned, True)
        confirmations = self._stretches("confirmed", "quantity_units")
        for start, end, begins, ends in self._tranches():
            self._owe("seller", start, end, ends + max(paid_on - planned, 0), is_paid)
            for first, last, step in confirmations:
                if max(first, start) < min(last, end):
                    sums = (
                        advance + self._worth(units, rest) for units in (max(first, start), min(last, end))
                    )
                    day = max(self._day(step), begins) + self.terms["payment_days"]
                    self._owe("buyer", *sums, max(day, planned), True)

    def _next_day(self, side):
        done = self.acts[side][-1][1] if self.acts[side] else 0
        day = next((day for _start, end, day, binds in self.owed[side] if binds and end > done), None)
        return None if day is None else _date(self.row.day) + timedelta(days=self._allowed(side, day))

    def _penalty(self, side, until):
        """With `until`, also for what was still not done on that day."""
        worth, delay = (int if side == "buyer" else self._worth), 0
        acts = [(start, end, self._day(step), step) for start, end, step in self.acts[side]]
        acts += [(acts[-1][1] if acts else 0, float("inf"), until, None)] if until is not None else []
        for start, end, day, binds in self.owed[side]:
            for first, last, done_on, step in acts:
                counts = side == "buyer" or step is None or step.id in self.confirmed
                if binds and counts and max(first, start) < min(last, end):
                    days = max(done_on - self._allowed(side, day, step), 0)
                    delay += days * (worth(min(last, end)) - worth(max(first, start)))
        rates = (
            Fraction(self.terms.get(name, usual)) / 100
            for name, usual in (("penalty_percent", 0), ("penalty_cap_percent", 100))
        )
        return min(
            _half_up(amount * rate) for amount, rate in zip((delay, self.row.total_minor), rates, strict=True)
        )

    def faults(self, debts):
        row, state = self.row, self.row.state
        if json.loads(row.settlement or "null") != self.terms:
            yield "it is not performed on the figures that were agreed"
        ending = next((step for step in self.steps if step.kind == "defaulted"), None)
        awaits_answer = any(step.answer_due for step in self.steps if step.kind.endswith("proposed")) or any(
            step.id not in self.confirmed for _start, _end, step in self.acts["seller"]
        )
        for side, account in (("buyer", row.buyer_account_id), ("seller", row.seller_account_id)):
            if (
                state == "open"
                and not awaits_answer
                and _date(getattr(row, f"{side}_due")) != self._next_day(side)
            ):
                yield f"the {side}'s dates are not those of the figures"
            own = [debt for debt in debts if debt.debtor_id == account]
            charged = sum(debt.minor for debt in own if debt.cause == "penalty")
            penalty = self._penalty(side, ending and self._day(ending))
            # While a deal goes on, a side without free money is charged later.
            if charged != penalty if state in ("performed", "defaulted") else charged > penalty:
                yield f"the {side}'s penalty is {charged}, and should be {penalty}"
        if ending:
            yield from self._default_faults(ending, debts)

    def _default_faults(self, ending, debts):
        due = self._next_day(ending.side)
        # An award may forfeit a side's collateral for other reasons than delay, and so does not signing.
        is_excused = ending.note.startswith("C-") or (self.row.is_unsigned and ending.side == "seller")
        if not is_excused and (due is None or self._number(due) >= self._day(ending)):
            yield "a side has defaulted within its dates"
        passed = sum(step.amount_minor for step in self.steps if step.kind == "passed_on")
        delivered = sum(step.quantity_units for step in self.steps if step.kind == "confirmed")
        signs = {"unearned_prepayment": 1, "unpaid_delivery": -1}
        if sum(debt.minor * signs.get(debt.cause, 0) for debt in debts) != passed - self._worth(delivered):
            yield "what its default left owing is not a debt"

"""Who owes what by which day, tranche by tranche, and the penalty for being late. Plain values (CLR-12)."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate, pairwise

from clearing.deals import Side
from clearing.performance.rules import Progress, Terms, is_first_done
from core.base.calendar import DAY
from core.base.money import RATE, divide_half_up, share_minor
from core.reference.terms.figures import PAID_BEFOREHAND, SettlementTerms

ADVANCE = 0
"""The number of its tranche. Deliveries count from 1."""


@dataclass(frozen=True)
class Act:
    """A payment in minor units, or a delivery in units of quantity. `order` is its step's id."""

    order: int
    day: date
    amount: int
    is_final: bool = True
    """False for a delivery that may still be set aside."""


@dataclass(frozen=True)
class Postponement:
    """Nothing that the side had yet to do at this point is due before `day`."""

    order: int
    side: Side
    day: date


@dataclass(frozen=True)
class History:
    payments: Sequence[Act] = ()
    deliveries: Sequence[Act] = ()
    """By the day of their report, without those that were set aside."""
    confirmations: Sequence[Act] = ()
    postponements: Sequence[Postponement] = ()


@dataclass(frozen=True)
class Due:
    """One payment or delivery. Amounts are money for the buyer, and a quantity for the seller."""

    side: Side
    tranche: int
    amount: int
    left: int
    day: date
    binds: bool
    """False while it waits for the other side. Its day is then the one that holds if that side is on time."""
    done_on: date | None = None
    left_minor: int = 0
    """What `left` is worth."""
    final_delay: int = 0
    pending_delay: int = 0
    """These two sum the worth of each late part times its days of delay."""

    def is_overdue(self, today: date) -> bool:
        return self.binds and self.left > 0 and self.day < today


def fixed_dues(terms: Terms, progress: Progress) -> list[Due]:
    """Of a deal without figures: one date for each side, and the second waits for the whole of the first."""
    amounts = {Side.BUYER: progress.total_minor, Side.SELLER: progress.quantity_units}
    sides = ((terms.first, True), (terms.first.other, is_first_done(terms, progress)))
    return [Due(side, 1, amounts[side], progress.left(side), terms.due(side), binds) for side, binds in sides]


def scheduled_dues(
    terms: SettlementTerms, made_on: date, total_minor: int, quantity_units: int, history: History
) -> list[Due]:
    """In the order in which they come. Each side's acts go to its oldest due first."""
    schedule = _Schedule(terms, made_on, Progress(total_minor, quantity_units), history)
    dues = schedule.paid_beforehand() if terms.method in PAID_BEFOREHAND else schedule.paid_afterwards()
    return [due for due in dues if due.amount]


def next_days(terms: SettlementTerms, dues: Sequence[Due]) -> Terms:
    """Each side's next date, or its last once it has done everything."""

    def day_of(side: Side) -> date:
        own = [due for due in dues if due.side is side]
        return next((due for due in own if due.left), own[-1]).day

    return Terms(terms.method, day_of(Side.BUYER), day_of(Side.SELLER))


def penalty_minor(terms: SettlementTerms, total_minor: int, dues: Iterable[Due], today: date | None) -> int:
    """For one side's dues, rounded half up once. Without `today`, only for delays that are final."""
    delay = 0
    for due in dues:
        delay += due.final_delay
        if today is not None:
            delay += due.pending_delay + due.is_overdue(today) * due.left_minor * (today - due.day).days
    if not terms.penalty_percent:
        return 0
    accrued = divide_half_up(delay * RATE.units(terms.penalty_percent), 100 * RATE.one)
    return min(accrued, share_minor(total_minor, terms.cap_percent))


class _Acts:
    """A side's acts, handed out oldest first."""

    def __init__(self, acts: Iterable[Act]) -> None:
        self._waiting = deque(acts)

    def take(self, amount: int) -> list[Act]:
        taken = []
        while amount and self._waiting:
            act = self._waiting.popleft()
            if act.amount > amount:
                self._waiting.appendleft(replace(act, amount=act.amount - amount))
                act = replace(act, amount=amount)
            taken.append(act)
            amount -= act.amount
        return taken


@dataclass(frozen=True)
class _Period:
    number: int
    begins: date
    ends: date
    units_before: int
    units_after: int


class _Schedule:
    """Works the dues out once, from the first to the last."""

    def __init__(self, terms: SettlementTerms, made_on: date, whole: Progress, history: History) -> None:
        self._terms, self._made_on, self._whole, self._history = terms, made_on, whole, history
        self._acts = {Side.BUYER: _Acts(history.payments), Side.SELLER: _Acts(history.deliveries)}
        days = pairwise([made_on, *(made_on + DAY * one.days for one in terms.tranches)])
        units = pairwise(accumulate(terms.split(whole.quantity_units), initial=0))
        periods = (_Period(number, *a, *b) for number, (a, b) in enumerate(zip(days, units, strict=True), 1))
        self._periods = [period for period in periods if period.units_after > period.units_before]

    def paid_beforehand(self) -> list[Due]:
        """Each step waits for the one before it."""
        dues: list[Due] = []
        planned_before, worth = self._made_on, self._whole.worth_minor
        for period in self._periods:
            planned = period.begins + DAY * self._terms.payment_days
            minor = worth(period.units_after) - worth(period.units_before)
            day, binds = _after(dues[-1], planned_before, planned) if dues else (planned, True)
            payment = self._due(Side.BUYER, period.number, minor, day, binds)
            dues += [payment, self._delivery(period, *_after(payment, planned, period.ends))]
            planned_before = period.ends
        return dues

    def paid_afterwards(self) -> list[Due]:
        """Deliveries wait for the advance alone. Each confirmed part has a payment of its own."""
        terms, confirmations = self._terms, _Acts(self._history.confirmations)
        planned, minor = (
            self._made_on + DAY * (terms.advance_days or 0),
            terms.advance_minor(self._whole.total_minor),
        )
        dues = [advance := self._due(Side.BUYER, ADVANCE, minor, planned, True)]
        rest = replace(self._whole, total_minor=self._whole.total_minor - minor)
        for period in self._periods:
            dues.append(delivery := self._delivery(period, *_after(advance, planned, period.ends)))
            confirmed = confirmations.take(delivery.amount)
            parts = [(act.amount, max(act.day, period.begins), True) for act in confirmed]
            unconfirmed = delivery.amount - sum(act.amount for act in confirmed)
            parts.append((unconfirmed, max(delivery.done_on or delivery.day, period.begins), False))
            before = period.units_before
            for units, counted_from, binds in parts:
                minor = rest.worth_minor(before + units) - rest.worth_minor(before)
                day = max(counted_from + DAY * terms.payment_days, planned)
                dues.append(self._due(Side.BUYER, period.number, minor, day, binds))
                before += units
        return dues

    def _delivery(self, period: _Period, day: date, binds: bool) -> Due:
        def worth(units: int) -> int:
            return self._whole.worth_minor(period.units_before + units)

        return self._due(
            Side.SELLER, period.number, period.units_after - period.units_before, day, binds, worth
        )

    def _due(
        self, side: Side, tranche: int, amount: int, day: date, binds: bool, worth: Callable[[int], int] = int
    ) -> Due:
        """`worth` prices the first so much of the amount."""
        acts, done, delays = self._acts[side].take(amount), 0, {True: 0, False: 0}
        for act in acts:
            days = max((act.day - self._postponed(side, day, act)).days, 0) if binds else 0
            delays[act.is_final] += days * (worth(done + act.amount) - worth(done))
            done += act.amount
        last = acts[-1] if acts and done == amount else None
        return Due(
            side=side,
            tranche=tranche,
            amount=amount,
            left=amount - done,
            day=self._postponed(side, day, last) if amount else day,
            binds=binds,
            done_on=last.day if last else None,
            left_minor=worth(amount) - worth(done),
            final_delay=delays[True],
            pending_delay=delays[False],
        )

    def _postponed(self, side: Side, day: date, act: Act | None) -> date:
        """The day that held when the act was made; without one, that which holds now."""
        given = (one for one in self._history.postponements if act is None or one.order < act.order)
        return max([day, *(one.day for one in given if one.side is side)])


def _after(awaited: Due, awaited_planned: date, planned: date) -> tuple[date, bool]:
    """A step's day, which moves by as much as the awaited step came after its plan, and if it binds."""
    came_on = awaited.done_on or awaited.day
    has_come = not awaited.left if awaited.amount else awaited.binds
    return max(planned, planned + (came_on - awaited_planned)), has_come

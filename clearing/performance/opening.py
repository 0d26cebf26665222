"""A deal's performance begins with the deal, or for the book when its session closes."""

from datetime import date
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement
from sqlmodel import col, select

from clearing.deals import DealRegistered, Side, next_in_book_of
from clearing.performance import dues
from clearing.performance.loaded import LoadedPerformance
from clearing.performance.moves import give_time
from clearing.performance.rules import usual_terms
from clearing.performance.tables import Performance, State
from clearing.tables import Deal, Regime
from core.base.calendar import DAY
from core.reference.context import Transaction
from core.reference.instruments.tables import Specification
from core.reference.sessions.schedule import SessionClosing
from core.reference.terms.figures import SettlementTerms

_READ = ("id", "buyer_account_id", "seller_account_id", "rulebook_id", "specification_id", "settlement")
_PARTICULARS = ("day", "total_minor", "quantity_units")


def open_for_deal(tx: Transaction, event: DealRegistered) -> None:
    if event.regime is not Regime.BOOK and tx.reference.versions[event.rulebook_id].rules.performance:
        tx.write_rows()
        _open(tx, col(Deal.id) == event.deal_id)


def open_for_session(tx: Transaction, event: SessionClosing) -> int | None:
    deals, last_id = next_in_book_of(tx, event.session_id, event.after or 0)
    _open(tx, deals)
    return last_id


def record_guarantee(tx: Transaction, deal_id: int, side: Side, minor: int) -> None:
    """A side has given a letter or a guarantee for this sum in place of collateral (CLR-15)."""
    tx.write_rows()
    if (row := tx.session.get(Performance, deal_id)) is not None:
        row.guaranteed_side, row.guaranteed_minor = side, minor


def _open(tx: Transaction, which: ColumnElement[bool]) -> None:
    @cache
    def columns(rulebook_id: int, figures: SettlementTerms | None, *deal: Any) -> dict[str, Any] | None:
        return _first_columns(tx, rulebook_id, figures, *deal)

    @cache
    def specified(specification_id: int | None) -> SettlementTerms | None:
        return tx.get(Specification, specification_id).settlement if specification_id else None

    query = (
        select(*(getattr(Deal, name) for name in _READ + _PARTICULARS)).where(which).order_by(col(Deal.id))
    )
    entered_late, today = [], tx.today
    for deal_id, buyer, seller, rulebook_id, specification_id, own, *deal in tx.session.execute(query).all():
        figures = own or specified(specification_id)
        if first := columns(rulebook_id, figures, *(deal if figures else ())):
            tx.append(Performance, deal_id, buyer_account_id=buyer, seller_account_id=seller, **first)
            if first["officer_from"] <= today:
                entered_late.append(deal_id)
    # Nobody is overdue through an outage, or because a voice deal was entered days after it was made.
    for deal_id in entered_late:
        tx.write_rows()
        case = LoadedPerformance(tx, tx.get(Performance, deal_id))
        give_time(tx, case, [duty.side for duty in case.duties])
        case.row.sqlmodel_update(case.summary())


def _first_columns(
    tx: Transaction,
    rulebook_id: int,
    figures: SettlementTerms | None,
    made_on: date = date.min,
    total_minor: int = 0,
    quantity_units: int = 0,
) -> dict[str, Any] | None:
    """Stated days count from the deal's date, and the rulebook's from now."""
    if (rules := tx.reference.versions[rulebook_id].rules.performance) is None:
        return None
    if figures is None:
        terms = usual_terms(tx.calendar, rules, rules.methods[0], tx.today)
        first = terms.first
    else:
        planned = dues.scheduled_dues(figures, made_on, total_minor, quantity_units, dues.History())
        terms, first = dues.next_days(figures, planned), planned[0].side
    day = terms.due(first)
    untouched = {"state": State.OPEN, "paid_minor": 0, "delivered_units": 0}
    return untouched | {**vars(terms), "settlement": figures, f"{first}_due": day, "officer_from": day + DAY}

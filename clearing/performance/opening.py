"""A deal's performance begins with the deal, or for the book when its session closes."""

from collections.abc import Iterable
from functools import cache

from sqlmodel import col, select

from clearing.deals import DealRegistered, Side, in_book_of
from clearing.performance.rules import Terms, usual_terms
from clearing.performance.tables import Performance, State
from clearing.tables import Deal, Regime
from core.calendar import DAY
from core.sessions.schedule import SessionClosing
from core.store.transaction import Transaction


def open_for_deal(tx: Transaction, event: DealRegistered) -> None:
    if event.regime is not Regime.BOOK:
        _open(tx, [(event.deal_id, event.rulebook_id, event.buyer_account_id, event.seller_account_id)])


def open_for_session(tx: Transaction, event: SessionClosing) -> None:
    query = select(Deal.id, Deal.rulebook_id, Deal.buyer_account_id, Deal.seller_account_id)
    _open(tx, tx.session.exec(query.where(in_book_of(tx, event.session_id)).order_by(col(Deal.id))).all())


def _open(tx: Transaction, deals: Iterable[tuple[int, int, int, int]]) -> None:
    """The days count from now, so neither an outage nor a backdated deal shortens them."""

    @cache
    def terms_under(rulebook_id: int) -> Terms | None:
        rules = tx.reference.versions[rulebook_id].rules.performance
        return usual_terms(tx.calendar, rules, rules.methods[0], tx.today) if rules else None

    for deal_id, rulebook_id, buyer_account_id, seller_account_id in deals:
        if terms := terms_under(rulebook_id):
            due = terms.due(terms.first)
            tx.append(
                Performance,
                deal_id,
                buyer_account_id=buyer_account_id,
                seller_account_id=seller_account_id,
                state=State.OPEN,
                method=terms.method,
                payment_due=terms.payment_due,
                delivery_due=terms.delivery_due,
                paid_minor=0,
                delivered_units=0,
                buyer_due=due if terms.first is Side.BUYER else None,
                seller_due=due if terms.first is Side.SELLER else None,
                officer_from=due + DAY,
            )

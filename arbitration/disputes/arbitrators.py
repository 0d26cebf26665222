"""The public list of arbitrators, and the ties that keep one off a panel."""

from datetime import datetime

from msgspec import Struct
from sqlmodel import col, select

from arbitration.disputes.case import Case
from arbitration.disputes.tables import Tie
from clearing.deals import Side
from core.base.access import Role
from core.reference.context import Context
from core.reference.members.tables import User


class Arbitrator(Struct):
    id: int
    name: str


class TieView(Struct):
    arbitrator: str
    at: datetime
    country: str
    tax_id: str
    note: str


def list_arbitrators(context: Context) -> list[Arbitrator]:
    users = context.session.exec(
        select(User).where(User.role == Role.ARBITRATOR).order_by(User.name, col(User.id))
    )
    return [Arbitrator(user.id, user.name) for user in users if user.actor().has_access(context.today)]


def list_ties(context: Context) -> list[TieView]:
    """The secretary sees all, and an arbitrator its own."""
    context.actor.require({Role.SECRETARY, Role.ARBITRATOR})
    query = select(Tie, User.name).join(User).order_by(col(Tie.id))
    query = query if context.actor.role is Role.SECRETARY else query.where(Tie.user_id == context.user_id)
    return [
        TieView(name, tie.at, tie.country, tie.tax_id, tie.note) for tie, name in context.session.exec(query)
    ]


def is_tied(case: Case, user_id: int) -> bool:
    """To a party or to its broker."""
    ties = set(case.context.session.exec(select(Tie.country, Tie.tax_id).where(Tie.user_id == user_id)))
    return any(
        (one.country, one.tax_id) in ties
        for party in map(case.party, Side)
        for one in (party.company, party.member)
    )


def candidates(case: Case) -> list[Arbitrator]:
    """Who has left this panel does not come back."""
    have_sat = {seat.user_id for seat in case.all_seats}
    return [
        one for one in list_arbitrators(case.context) if one.id not in have_sat and not is_tied(case, one.id)
    ]

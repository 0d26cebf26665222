"""A deal with one member on both sides (DIR-4)."""

from auctions.direct.terms import (
    DealTerms,
    agreed,
    check_parties,
    checked_terms,
    conclude,
    direct_rules,
    listed_commodity,
    trading_session,
)
from clearing.deals import DealMade, deal_made
from clearing.tables import Regime
from core.base.access import Role, Scope
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import Party, visible_party
from core.store.command import Command


class MakeCrossDeal(Command[DealMade]):
    """`buyer` and `seller` are two of the member's accounts."""

    caption = _("Make a cross deal")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    buyer: str
    seller: str
    instrument: str
    terms: DealTerms

    def run(self, tx: Transaction) -> DealMade:
        sides = visible_party(tx, self.buyer, "buyer"), visible_party(tx, self.seller, "seller")
        instrument, goods = listed_commodity(tx, self.instrument)
        session = trading_session(tx, instrument, sides[0].member.id)
        check_parties(direct_rules(tx, session.rulebook_id), *sides, "seller")
        terms = checked_terms(self.terms, goods, tx.reference.versions[session.rulebook_id].rules)
        deal = agreed(Regime.CROSS, Subject.SESSION.of(session.id), session.rulebook_id, goods, sides, terms)
        return tell_parties(tx, conclude(tx, deal), goods.name, sides)


def tell_parties(tx: Transaction, deal_id: int, goods: str, sides: tuple[Party, Party]) -> DealMade:
    made, people = deal_made(deal_id), [user for party in sides for user in people_of(tx, party)]
    notify(tx, people, Subject.DEAL.of(deal_id), goods, _("Deal {number} is made.", number=made.number))
    return made

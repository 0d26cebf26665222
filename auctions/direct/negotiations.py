"""Addressed offers and the answers to them (DIR-1)."""

from dataclasses import asdict, fields

from msgspec import Struct
from sqlmodel import col, select

from auctions.direct.quotes import standing_quote
from auctions.direct.repo_terms import conclude_repo, negotiated_terms
from auctions.direct.states import MOVES, By, NegotiationState, Reply
from auctions.direct.tables import Negotiation, NegotiationStep
from auctions.direct.terms import (
    DealTerms,
    StoredTerms,
    agreed,
    check_parties,
    conclude,
    direct_rules,
    listed_commodity,
    trading_session,
)
from auctions.sides import OrderSide
from clearing.deals import DealMade, deal_made
from clearing.tables import Regime
from core.base import inputs
from core.base.access import Role, Scope
from core.base.ids import present
from core.base.inputs import lookup_code
from core.base.refusal import Refusal, conflict, not_found
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.notices import notify, people_of, users_in
from core.reference.members.parties import party_of, trading_party
from core.reference.members.restrictions import require_counterparty_unrestricted
from core.reference.members.tables import Member
from core.reference.sessions.schedule import SessionClosing
from core.reference.sessions.status import OpenSession
from core.store.command import Command

_NOTICES: dict[Reply, Text] = {
    Reply.OFFER: _("An addressed offer waits for your answer."),
    Reply.COUNTER: _("A counter-offer waits for your answer."),
    Reply.ACCEPT: _("The offer is accepted, and the deal is made."),
    Reply.DECLINE: _("The offer is declined."),
    Reply.WITHDRAW: _("The offer is withdrawn."),
    Reply.LAPSE: _("The offer has lapsed with the session."),
}


class Negotiated(Struct):
    id: int
    state: NegotiationState
    offer_id: int
    """Names the latest terms, in an answer to them."""


class NegotiationChanged(Struct):
    """An event for the two members' feeds."""

    member_ids: tuple[int, int]
    negotiated: Negotiated


class MakeOffer(Command[Negotiated]):
    caption = _("Make an offer")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    account: str
    to_member: str
    instrument: str
    side: OrderSide
    terms: DealTerms
    note: str = ""
    quote_id: int | None = None
    """The quote that it answers."""

    def run(self, tx: Transaction) -> Negotiated:
        party = trading_party(tx, self.account)
        instrument, specification = listed_commodity(tx, self.instrument)
        other = tx.session.exec(select(Member).where(Member.code == lookup_code(self.to_member))).first()
        if other is None:
            raise not_found(field="to_member")
        if other.id == party.member.id:
            text = _("An offer goes to another member. Between your own accounts, make a cross deal.")
            raise Refusal("own_member", text, rule="DIR-1", field="to_member")
        session = trading_session(tx, instrument, party.member.id)
        if self.quote_id is not None:
            quote = standing_quote(tx, self.quote_id, "quote_id")
            if (quote.member_id, quote.instrument_id, quote.side) != (
                other.id,
                instrument.id,
                self.side.opposite,
            ):
                text = _("An answer to a quote goes to its member, for its instrument, from the other side.")
                raise Refusal("not_that_quote", text, rule="DIR-2", field="quote_id")
        buyer, seller = (party.member, other) if self.side is OrderSide.BUY else (other, party.member)
        negotiation = Negotiation(
            session_id=session.id,
            specification_id=specification.id,
            quote_id=self.quote_id,
            buyer_id=buyer.id,
            seller_id=seller.id,
            state=NegotiationState.OPEN,
        )
        _take_side(tx, tx.add(negotiation), self.side, self.account)
        return _step(
            tx,
            negotiation,
            Reply.OFFER,
            self.side,
            negotiated_terms(tx, self.terms, specification),
            self.note,
        )


class CounterOffer(Command[Negotiated]):
    """The addressee names its `account` with its first answer."""

    caption = _("Make a counter-offer")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    negotiation_id: int
    offer_id: int
    terms: DealTerms
    account: str | None = None
    note: str = ""

    def run(self, tx: Transaction) -> Negotiated:
        negotiation, side = _own_move(tx, self.negotiation_id, Reply.COUNTER, self.offer_id)
        _session(tx, negotiation, side)
        _take_side(tx, negotiation, side, self.account)
        if (self.terms.repo is None) != (_latest_terms(tx, negotiation).rate_units is None):
            raise Refusal(
                "other_kind_of_deal",
                _("A counter-offer cannot turn a REPO into a sale, or a sale into a REPO."),
                rule="REPO-2",
            )
        terms = negotiated_terms(tx, self.terms, tx.get(Specification, negotiation.specification_id))
        return _step(tx, negotiation, Reply.COUNTER, side, terms, self.note)


class AcceptOffer(Command[DealMade]):
    caption = _("Accept the offer")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    negotiation_id: int
    offer_id: int
    account: str | None = None

    def run(self, tx: Transaction) -> DealMade:
        negotiation, side = _own_move(tx, self.negotiation_id, Reply.ACCEPT, self.offer_id)
        session = _session(tx, negotiation, side)
        _take_side(tx, negotiation, side, self.account)
        buyer = party_of(tx, present(negotiation.buyer_account_id))
        seller = party_of(tx, present(negotiation.seller_account_id))
        check_parties(direct_rules(tx, session.rulebook_id), buyer, seller, "account")
        goods, terms = tx.get(Specification, negotiation.specification_id), _latest_terms(tx, negotiation)
        origin = Subject.NEGOTIATION.of(negotiation.id)
        deal = agreed(Regime.ADDRESSED, origin, session.rulebook_id, goods, (buyer, seller), terms)
        deal_id = negotiation.deal_id = (
            conclude(tx, deal) if terms.rate_units is None else conclude_repo(tx, deal, terms)
        )
        _step(tx, negotiation, Reply.ACCEPT, side, terms, "")
        return deal_made(deal_id)


class DeclineOffer(Command[Negotiated]):
    caption = _("Decline the offer")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    negotiation_id: int
    note: str = ""

    def run(self, tx: Transaction) -> Negotiated:
        negotiation, side = _own_move(tx, self.negotiation_id, Reply.DECLINE)
        return _step(tx, negotiation, Reply.DECLINE, side, _latest_terms(tx, negotiation), self.note)


class WithdrawOffer(Command[Negotiated]):
    caption = _("Withdraw the offer")
    roles = (Role.TRADER,)
    scope = Scope.TRADE

    negotiation_id: int
    note: str = ""

    def run(self, tx: Transaction) -> Negotiated:
        negotiation, side = _own_move(tx, self.negotiation_id, Reply.WITHDRAW)
        return _step(tx, negotiation, Reply.WITHDRAW, side, _latest_terms(tx, negotiation), self.note)


def lapse_offers(tx: Transaction, event: SessionClosing) -> None:
    query = select(Negotiation).where(
        Negotiation.state == NegotiationState.OPEN, Negotiation.session_id == event.session_id
    )
    for negotiation in tx.session.exec(query.order_by(col(Negotiation.id))).all():
        _step(tx, negotiation, Reply.LAPSE, None, _latest_terms(tx, negotiation), "")


def _own_move(
    tx: Transaction, negotiation_id: int, move: Reply, offer_id: int | None = None
) -> tuple[Negotiation, OrderSide]:
    negotiation = tx.get(Negotiation, negotiation_id)
    side = next((side for side in OrderSide if negotiation.member_on(side) == tx.actor.member_id), None)
    if side is None:
        raise not_found()
    if negotiation.state is not NegotiationState.OPEN:
        raise conflict("negotiation_ended", _("This negotiation has ended."), rule="DIR-1")
    if offer_id not in (None, negotiation.latest_id):
        raise conflict(
            "not_latest_terms", _("These are no longer the latest terms. Read the new ones."), rule="DIR-1"
        )
    is_author = tx.get(NegotiationStep, negotiation.latest_id).side is side
    if MOVES[move][0] is not (By.AUTHOR if is_author else By.ADDRESSEE):
        text = _(
            "The latest terms can be answered only by their addressee, and withdrawn only by their author."
        )
        raise conflict("not_your_move", text, rule="DIR-1")
    return negotiation, side


def _session(tx: Transaction, negotiation: Negotiation, side: OrderSide) -> OpenSession:
    instrument = tx.get(Instrument, tx.get(Specification, negotiation.specification_id).instrument_id)
    listed_commodity(tx, instrument.code)
    session = trading_session(tx, instrument, negotiation.member_on(side))
    require_counterparty_unrestricted(tx, negotiation.member_on(side.opposite), instrument.market)
    return session


def _take_side(tx: Transaction, negotiation: Negotiation, side: OrderSide, account: str | None) -> None:
    known = negotiation.account_on(side)
    if not account and known is None:
        raise inputs.required("account")
    account_id = trading_party(tx, account).account.id if account else known
    if known not in (None, account_id):
        text = _("This negotiation is for another of your accounts.")
        raise conflict("account_changed", text, rule="DIR-1", field="account")
    if side is OrderSide.BUY:
        negotiation.buyer_account_id = account_id
    else:
        negotiation.seller_account_id = account_id


def _latest_terms(tx: Transaction, negotiation: Negotiation) -> StoredTerms:
    step = tx.get(NegotiationStep, negotiation.latest_id)
    return StoredTerms(**{field.name: getattr(step, field.name) for field in fields(StoredTerms)})


def _step(
    tx: Transaction,
    negotiation: Negotiation,
    move: Reply,
    side: OrderSide | None,
    terms: StoredTerms,
    note: str,
) -> Negotiated:
    step = NegotiationStep(
        negotiation_id=negotiation.id,
        at=tx.now,
        move=move,
        side=side,
        user_id=tx.actor.user_id,
        note=inputs.paragraph(note, "note", optional=True),
        **asdict(terms),
    )
    tx.add(step)
    negotiation.state = MOVES[move][1]
    if negotiation.state is NegotiationState.OPEN:
        negotiation.latest_id = step.id
    told = [
        user
        for one in OrderSide
        if one is not side
        for user in users_in(tx, Role.TRADER, negotiation.member_on(one))
    ]
    if move is Reply.ACCEPT:
        told += [
            user
            for one in OrderSide
            for user in people_of(tx, party_of(tx, negotiation.account_on(one) or 0))
        ]
    goods = tx.get(Specification, negotiation.specification_id).name
    notify(tx, told, Subject.NEGOTIATION.of(negotiation.id), goods, _NOTICES[move])
    negotiated = Negotiated(negotiation.id, negotiation.state, negotiation.latest_id)
    tx.emit(NegotiationChanged((negotiation.buyer_id, negotiation.seller_id), negotiated))
    return negotiated

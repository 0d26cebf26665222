"""What addressed, cross and voice deals share: their terms, and who may face whom."""

from dataclasses import dataclass
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from auctions.book.tables import BookDay
from clearing.deals import Agreed
from clearing.tables import Regime
from core import inputs
from core.instruments.listing import instrument_by_code
from core.instruments.prices import whole_lots
from core.instruments.tables import Instrument, Specification
from core.members.parties import Party, for_clients_only
from core.members.restrictions import require_unrestricted
from core.money import MONEY, PRICE, total_minor
from core.refusal import Refusal, conflict
from core.rulebooks.schema import DirectRules
from core.sessions.status import OpenSession, Status
from core.sessions.tables import SessionState, TradingSession
from core.store.context import Context
from core.store.transaction import Transaction
from core.text import _


class DealTerms(Struct, kw_only=True, forbid_unknown_fields=True):
    """The price is a matter for the parties: no tick and no corridor binds it."""

    price: Decimal
    quantity: Decimal
    payment_terms: str = ""
    delivery_terms: str = ""
    """Empty terms are the specification's."""


@dataclass(frozen=True)
class StoredTerms:
    price_units: int
    quantity_units: int
    payment_terms: str
    delivery_terms: str


def checked_terms(terms: DealTerms, specification: Specification) -> StoredTerms:
    price, quantity = (
        PRICE.positive_units(terms.price, "price"),
        whole_lots(terms.quantity, specification.lot_units),
    )
    if not 0 < total_minor(price, quantity) <= MONEY.largest:
        text = _("The total must be from 0.01 to {largest}.", largest=MONEY.decimal(MONEY.largest))
        raise Refusal("total_out_of_range", text, rule="GEN-1", field="quantity")
    return StoredTerms(
        price,
        quantity,
        inputs.paragraph(terms.payment_terms, "payment_terms", optional=True) or specification.payment_terms,
        inputs.paragraph(terms.delivery_terms, "delivery_terms", optional=True)
        or specification.delivery_terms,
    )


def listed_commodity(context: Context, code: str) -> tuple[Instrument, Specification]:
    """With the specification that applies now, which is that of its open book if it has one."""
    instrument = instrument_by_code(context, code, "instrument")
    if not context.get(Specification, instrument.specification_id).listed:
        raise conflict("not_listed", _("This instrument is off the list."), rule="INS-1", field="instrument")
    open_sessions = select(TradingSession.id).where(TradingSession.state == SessionState.OPEN)
    of_book = select(BookDay.specification_id).where(
        BookDay.instrument_id == instrument.id, col(BookDay.session_id).in_(open_sessions)
    )
    applying = context.session.exec(of_book).first() or instrument.specification_id
    return instrument, context.get(Specification, applying)


def direct_rules(context: Context, rulebook_id: int) -> DirectRules:
    rules = context.reference.versions[rulebook_id].rules.direct
    if rules is None:
        raise conflict("no_such_regime", _("This market's rulebook does not provide for this."))
    return rules


def trading_session(tx: Transaction, instrument: Instrument, member_id: int) -> OpenSession:
    """The session in which this member may deal in the instrument now."""
    session = tx.memory(Status).require_trading(instrument.market, instrument.id, tx.now)
    direct_rules(tx, session.rulebook_id)
    require_unrestricted(tx, member_id, instrument.market)
    return session


def check_parties(rules: DirectRules, buyer: Party, seller: Party, field: str) -> None:
    """DIR-4, MEM-2."""
    if not (buyer.may_trade and seller.may_trade):
        raise for_clients_only()
    if buyer.is_same_company(seller):
        raise conflict(
            "same_party", _("A company cannot be on both sides of a deal."), rule="DIR-4", field=field
        )
    faces_own_client = buyer.member.id == seller.member.id and None in (buyer.client, seller.client)
    if faces_own_client and not rules.dealer_may_face_client:
        text = _("In this market a dealer cannot deal with its own client.")
        raise conflict("dealer_faces_client", text, rule="DIR-4", field=field)


def agreed(
    regime: Regime,
    origin: str,
    rulebook_id: int,
    goods: Specification,
    sides: tuple[Party, Party],
    terms: StoredTerms,
) -> Agreed:
    """`sides` are the buyer and the seller. Commodities need no collateral here (DIR-3)."""
    return Agreed(
        rulebook_id=rulebook_id,
        regime=regime,
        origin=origin,
        buyer_account_id=sides[0].account.id,
        seller_account_id=sides[1].account.id,
        goods=goods.name,
        unit=goods.unit,
        quantity_units=terms.quantity_units,
        price_units=terms.price_units,
        total_minor=total_minor(terms.price_units, terms.quantity_units),
        payment_terms=terms.payment_terms,
        delivery_terms=terms.delivery_terms,
        instrument_id=goods.instrument_id,
        specification_id=goods.id,
    )

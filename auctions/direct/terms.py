"""What addressed, cross and voice deals share: their terms, and who may face whom."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace
from sqlmodel import col, select

from auctions.book_days import BookDay
from auctions.repo.eligibility import RepoTerms
from clearing.deals import Agreed, register_deal
from clearing.securities.delivery import deliver_against_payment, require_free
from clearing.tables import Regime
from core.base import inputs
from core.base.money import MONEY, PRICE, price_of, total_minor, total_out_of_range
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import instrument_by_code
from core.reference.instruments.prices import whole_lots
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.parties import Party, for_clients_only
from core.reference.members.restrictions import require_unrestricted
from core.reference.rulebooks.schema import DirectRules, Rulebook
from core.reference.rulebooks.section import no_such_regime
from core.reference.securities.rates import pricing_on
from core.reference.securities.tables import security_of
from core.reference.sessions.status import OpenSession, Status
from core.reference.sessions.tables import SessionState, TradingSession
from core.reference.terms.figures import SettlementTerms, checked_settlement


class DealTerms(Struct, kw_only=True, forbid_unknown_fields=True):
    """The price is a matter for the parties: no tick and no corridor binds it."""

    price: Decimal
    quantity: Decimal
    payment_terms: str = ""
    delivery_terms: str = ""
    """These two are notes. Empty ones are the specification's."""
    repo: RepoTerms | None = None
    """Makes a negotiation one for a REPO, in which the buyer lends and `price` is money for one security."""
    settlement: SettlementTerms | None = None
    """By default the specification's, and without those the rulebook's."""


@dataclass(frozen=True)
class StoredTerms:
    price_units: int
    quantity_units: int
    payment_terms: str
    delivery_terms: str
    rate_units: int | None = None
    repo_days: int | None = None
    starts_next_day: bool | None = None
    haircut_units: int | None = None
    """These four are a REPO's."""
    settlement: SettlementTerms | None = None


def checked_terms(
    terms: DealTerms, specification: Specification, rulebook: Rulebook | None = None
) -> StoredTerms:
    """`rulebook` says which figures may be stated."""
    if terms.repo is not None:
        raise Refusal(
            "not_negotiated",
            _("A REPO is agreed between two members, by an offer."),
            rule="REPO-2",
            field="repo",
        )
    price = PRICE.positive_units(terms.price, "price")
    quantity = whole_lots(terms.quantity, specification.lot_units)
    if not 0 < total_minor(price, quantity) <= MONEY.largest:
        raise total_out_of_range()
    figures = (
        checked_settlement(terms.settlement, rulebook) if rulebook else None
    ) or specification.settlement
    # The specification's note on payment is about its own figures.
    usual_note = specification.payment_terms if figures == specification.settlement else ""
    return StoredTerms(
        price,
        quantity,
        inputs.paragraph(terms.payment_terms, "payment_terms", optional=True) or usual_note,
        inputs.paragraph(terms.delivery_terms, "delivery_terms", optional=True)
        or specification.delivery_terms,
        settlement=figures,
    )


def rulebook_for(context: Context, goods: Specification) -> Rulebook:
    return context.reference.in_force(
        context.get(Instrument, goods.instrument_id).market, context.today
    ).rules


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
        raise no_such_regime()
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
        settlement=terms.settlement,
        instrument_id=goods.instrument_id,
        specification_id=goods.id,
        vat_rate_units=goods.vat_rate_units,
    )


def conclude(tx: Transaction, deal: Agreed, taken_id: int | None = None, at: datetime | None = None) -> int:
    """Registers the deal. One in a security settles at once, or is refused if a side is short (DIR-3)."""
    security = security_of(tx.session, deal.instrument_id)
    if security is None:
        return register_deal(tx, deal, taken_id, at=at)
    if not security.lives_on(tx.today):
        raise conflict(
            "not_outstanding", _("On that day the security is not yet issued, or has matured."), rule="INS-3"
        )
    total = pricing_on(tx.session, security, tx.today).total_minor(
        price_of(deal.price_units), deal.quantity_units
    )
    if not 0 < total <= MONEY.largest:
        raise total_out_of_range()
    require_free(tx, deal.buyer_account_id, tx.reference.currency, total)
    require_free(tx, deal.seller_account_id, security.asset, deal.quantity_units)
    deal = replace(deal, total_minor=total)
    deliver_against_payment(tx, deal_id := register_deal(tx, deal, taken_id, at=at), deal, security.asset)
    return deal_id

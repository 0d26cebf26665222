"""All the auctions in which a broker's clients are about to bid, or just have."""

from datetime import timedelta
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import asdict
from sqlmodel import col, select

from auctions.procurement.procedure import Procedure
from auctions.procurement.queries.room import RoomView, show_room
from auctions.procurement.states import State
from auctions.procurement.tables import Application, Auction, Standing, TermsRevision, TimetableRevision
from core.base.access import MEMBER_STAFF, Role
from core.base.money import MONEY
from core.reference.context import Context
from core.reference.members.parties import own_rows, parties_of
from core.reference.members.tables import Account

BIDDERS = (*MEMBER_STAFF, Role.CLIENT)
MOST_ROWS = 200
KEPT_AFTER_CLOSE = timedelta(hours=1)


class ConsoleLot(Struct):
    auction_id: int
    number: str
    lot: str
    initiator: str
    account: str
    client: str
    net_of_vat: bool
    floor: Decimal | None


class ConsoleRow(ConsoleLot):
    room: RoomView


def console_lots(context: Context, auction_id: int | None = None) -> list[ConsoleLot]:
    """Those that close first come first, and those that have closed come last."""
    context.actor.require(BIDDERS)
    closes_at, is_ahead = (
        col(TimetableRevision.closes_at),
        col(Auction.state).in_((State.LISTED, State.BIDDING)),
    )
    query = (
        select(Auction, Application)
        .join(Application, col(Application.auction_id) == Auction.id)
        .join(Account, col(Account.id) == Application.account_id)
        .join(TimetableRevision, col(TimetableRevision.id) == Auction.timetable_id)
        .where(own_rows(context.actor, Account.member_id, Account.client_id))
        .where(Application.standing == Standing.ADMITTED, col(Application.bidder).is_not(None))
    )
    lately = closes_at.between(context.now - KEPT_AFTER_CLOSE, context.now)
    query = query.where(
        is_ahead | lately if auction_id is None else Auction.id == context.get(Auction, auction_id).id
    )
    rows = context.session.exec(
        query.order_by(is_ahead.desc(), closes_at, col(Auction.id)).limit(MOST_ROWS)
    ).all()
    context.retain([auction for auction, _application in rows])
    context.get_all(TermsRevision, [auction.terms_id for auction, _application in rows])
    parties_of(context, [application.account_id for _auction, application in rows])
    return [_lot(Procedure(context, auction), application) for auction, application in rows]


def _lot(procedure: Procedure, application: Application) -> ConsoleLot:
    terms, party = procedure.terms, procedure.party(application)
    return ConsoleLot(
        procedure.auction.id,
        procedure.number,
        terms.lot,
        terms.initiator_name,
        party.account.code,
        party.company.name,
        bool(terms.net_of_vat),
        MONEY.decimal(application.floor_minor) if application.floor_minor else None,
    )


def show_console(context: Context, auction_id: int | None = None) -> list[ConsoleRow]:
    """With an id, that auction's row alone."""
    return [
        ConsoleRow(**asdict(one), room=show_room(context, one.auction_id))
        for one in console_lots(context, auction_id)
    ]

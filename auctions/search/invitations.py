"""A buyer invites companies by tax number. It is not told which of them are a broker's clients (GEN-7)."""

from collections.abc import Sequence
from datetime import datetime

from msgspec import Struct
from sqlmodel import col, func, select

from auctions.procurement.applications import PARTICIPANTS
from auctions.procurement.procedure import Procedure, procedure_of
from auctions.procurement.states import BEFORE_BIDDING, require_state
from auctions.search.tables import Invitation
from auctions.tenders.loaded import purchase_of
from clearing.tables import NOT_IN_BOOK, Deal, Regime
from core.base.access import Mode
from core.base.identifiers import checked_tax_id
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import parties_of, parties_where
from core.reference.members.tables import Account, Client, Member
from core.store.command import Command

MOST_AT_ONCE, MOST_INVITED = 50, 500


class InvitedCompany(Struct):
    tax_id: str
    name: str | None
    """If it has sold to this buyer."""
    invited_at: datetime | None


class InviteSuppliers(Command[None]):
    """To an auction, or to the whole purchase of which it is a lot. Nobody is invited twice."""

    caption = _("Invite suppliers")
    roles = PARTICIPANTS
    confidential = True

    auction_id: int
    tax_ids: Sequence[str]

    def run(self, tx: Transaction) -> None:
        procedure, subject, title = _announcement(tx, self.auction_id)
        require_state(procedure.state, procedure.takes_applications, "PRO-5")
        if not 0 < len(self.tax_ids) <= MOST_AT_ONCE:
            text = _("Name from 1 to {most} companies.", most=MOST_AT_ONCE)
            raise Refusal("out_of_range", text, field="tax_ids")
        invited = set(tx.session.exec(select(Invitation.tax_id).where(Invitation.subject == subject)))
        new = sorted({_checked(tx, typed) for typed in self.tax_ids} - invited)
        if len(invited) + len(new) > MOST_INVITED:
            text = _("At most {most} companies can be invited.", most=MOST_INVITED)
            raise conflict("too_many_invited", text, field="tax_ids")
        for tax_id in new:
            tx.append(Invitation, subject=subject, tax_id=tax_id, at=tx.now)
        buyer, due_at = procedure.initiator, procedure.timetable.list_due_at
        is_named = func.coalesce(Client.tax_id, Member.tax_id).in_(new)
        for party in parties_where(tx, is_named, Account.member_id != buyer.member.id):
            text = _(
                "{buyer} invites {name} to take part. Applications close on {moment}.",
                buyer=buyer.company.name,
                name=party.company.name,
                moment=due_at,
            )
            notify(tx, people_of(tx, party) if party.may_trade else (), subject, title, text)


def _checked(context: Context, typed: str) -> str:
    try:
        return checked_tax_id(context.reference.profile.country, typed, "tax_ids")
    except Refusal as refusal:
        text = _("{subject}: {cause}", subject=ascii(typed[:20]).strip("'"), cause=refusal.text)
        raise Refusal(refusal.code, text, field="tax_ids") from None


def _announcement(context: Context, auction_id: int) -> tuple[Procedure, str, str]:
    """With the subject and the title under which suppliers know it."""
    procedure = procedure_of(context, auction_id)
    procedure.require_initiator()
    if procedure.auction.purchase_id is None:
        return procedure, procedure.subject, procedure.terms.lot
    purchase = purchase_of(context, procedure.auction.purchase_id)
    for number in purchase.lots_in(*BEFORE_BIDDING)[:1]:
        procedure = Procedure(context, purchase.auctions[number])
    return procedure, Subject.PURCHASE.of(purchase.row.id), purchase.row.title


def may_invite(context: Context, auction_id: int) -> bool:
    actor, procedure = context.actor, procedure_of(context, auction_id)
    is_able = actor.role in InviteSuppliers.roles and actor.mode is Mode.TRADE
    return is_able and procedure.is_initiators and procedure.takes_applications


def list_invited(context: Context, auction_id: int) -> list[InvitedCompany]:
    """Those that are invited, and the buyer's latest suppliers, which it may want to invite."""
    context.actor.require(PARTICIPANTS)
    procedure, subject, _title = _announcement(context, auction_id)
    buyer_id = procedure.auction.account_id
    sold = select(Deal.seller_account_id).where(
        Deal.buyer_account_id == buyer_id, NOT_IN_BOOK, Deal.regime == Regime.DESCENDING_AUCTION
    )
    latest = sold.group_by(col(Deal.seller_account_id)).order_by(func.max(Deal.id).desc()).limit(MOST_AT_ONCE)
    names = {
        one.company.tax_id: one.company.name
        for one in parties_of(context, context.session.exec(latest).all())
    }
    query = select(Invitation.tax_id, Invitation.at).where(Invitation.subject == subject)
    invited = dict(context.session.exec(query.order_by(col(Invitation.id))).all())
    return [
        InvitedCompany(one, names.get(one), invited.get(one)) for one in dict.fromkeys([*invited, *names])
    ]

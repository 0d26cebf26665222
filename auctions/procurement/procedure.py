"""One auction with what belongs to it, loaded for a command or a query, and who may see it."""

from dataclasses import dataclass, fields
from datetime import datetime
from functools import cached_property

from sqlalchemy import bindparam
from sqlmodel import col, func, select

from auctions.procurement import bidding
from auctions.procurement.bidding import Direction, Offer
from auctions.procurement.states import Ending, State, has_ended, require_state
from auctions.procurement.tables import (
    Application,
    Attachment,
    Auction,
    Bid,
    Deposit,
    DepositState,
    Standing,
    Step,
    TermsRevision,
    TimetableRevision,
)
from auctions.procurement.terms import Security, Visibility
from auctions.procurement.timetable import Timetable
from clearing.deals import Side, goods_vat_rate
from core.base.access import Role
from core.base.money import RATE, share_minor
from core.base.refusal import conflict, forbidden, not_found
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Context
from core.reference.data import RulebookVersion
from core.reference.members.parties import Party, party_of
from core.reference.members.tables import Account
from core.reference.rulebooks.schema import ProcurementRules, Rulebook

MARKET = "commodities"
IS_LIVE = col(Application.standing).in_((Standing.PENDING, Standing.ADMITTED))

# Built once: for a bid, building a query costs more than running it.
_APPLICATIONS_OF_MEMBER = (
    select(Application, Account.client_id)
    .join(Account)
    .where(
        Application.auction_id == bindparam("auction_id"),
        Account.member_id == bindparam("member_id"),
        IS_LIVE,
    )
    .order_by(col(Application.id))
)
_OF_AUCTION = Bid.auction_id == bindparam("auction_id")
_BEST_BID = {
    direction: select(Bid)
    .where(
        _OF_AUCTION,
        Bid.price_minor == select(best(Bid.price_minor)).where(_OF_AUCTION).correlate(None).scalar_subquery(),
    )
    .order_by(col(Bid.id))
    .limit(1)
    for direction, best in ((Direction.DESCENDING, func.min), (Direction.ASCENDING, func.max))
}


def rules_of(version: RulebookVersion) -> ProcurementRules:
    if version.rules.procurement is None:
        raise conflict("no_such_regime", _("This market's rulebook does not provide for auctions."))
    return version.rules.procurement


@dataclass
class Procedure:
    context: Context
    auction: Auction

    @property
    def state(self) -> State:
        return self.auction.state

    @property
    def subject(self) -> str:
        return Subject.AUCTION.of(self.auction.id)

    @property
    def number(self) -> str:
        return number_of(self.subject)

    @property
    def rules(self) -> ProcurementRules:
        return rules_of(self.context.reference.versions[self.auction.rulebook_id])

    @property
    def rulebook(self) -> Rulebook:
        return self.context.reference.versions[self.auction.rulebook_id].rules

    @cached_property
    def terms(self) -> TermsRevision:
        return self.context.get(TermsRevision, self.auction.terms_id)

    @cached_property
    def timetable(self) -> Timetable:
        """Only an auction that has been announced has one."""
        row = self.context.get(TimetableRevision, self.auction.timetable_id)
        return Timetable(*(getattr(row, field.name) for field in fields(Timetable)))

    @property
    def initiator(self) -> Party:
        return party_of(self.context, self.auction.account_id)

    @property
    def initiators_side(self) -> Side:
        return Side.BUYER if self.terms.direction is Direction.DESCENDING else Side.SELLER

    @property
    def guaranteed_minor(self) -> int:
        """What the initiator's letter or guarantee stands for."""
        return self.terms.deposit_minor if self.terms.security in (Security.LETTER, Security.GUARANTEE) else 0

    @property
    def is_public(self) -> bool:
        return self.auction.published_at is not None

    @property
    def is_interrupted(self) -> bool:
        return self.auction.interrupted_at is not None

    @property
    def was_closed(self) -> bool:
        """Whether bidding ran to its end."""
        return self.auction.winning_bid_id is not None or self.auction.ending is Ending.TOO_FEW_BIDDERS

    @property
    def takes_applications(self) -> bool:
        """Until the published deadline, even if the list was filed earlier (TND-5)."""
        if self.state is not State.LISTED:
            return self.state is State.ANNOUNCED
        return (self.context.asked_at or self.context.now) < self.timetable.list_due_at

    @property
    def names_are_public(self) -> bool:
        """TND-5."""
        when = self.rules.names_public
        if self.terms.visibility is Visibility.NAMES or when == "with_list":
            return self.state is not State.ANNOUNCED
        return (
            when == "after_close"
            and self.was_closed
            and has_ended(self.state)
            and self.state is not State.CANCELLED
        )

    def require_alone(self) -> None:
        if self.auction.purchase_id is not None:
            text = _(
                "This is a lot of the purchase {number}, where it is done.",
                number=number_of(Subject.PURCHASE.of(self.auction.purchase_id)),
            )
            raise conflict("part_of_purchase", text, rule="TND-1")

    @property
    def is_initiators(self) -> bool:
        """Whether the actor is the initiator or works for its broker."""
        return self.initiator.is_own(self.context.actor)

    @property
    def is_visible(self) -> bool:
        """A draft is the initiator's and its broker's; filed, it is the exchange's too; announced, public."""
        actor = self.context.actor
        seen_by_staff = actor.is_staff and self.auction.decision_due_at is not None
        return self.is_public or seen_by_staff or actor.role is Role.SYSTEM or self.is_initiators

    def runs_out_at(self, state: State) -> datetime | None:
        """When a state is due to end, as far as that is known."""
        if state is State.FILED:
            return self.auction.decision_due_at
        if not self.is_public or self.is_interrupted:
            return None
        return {
            State.ANNOUNCED: self.timetable.list_due_at,
            State.LISTED: self.timetable.opens_at,
            State.BIDDING: self.timetable.closes_at,
            State.REVIEW: self.timetable.review_ends_at,
            State.ACCEPTANCE: self.timetable.acceptance_ends_at,
        }.get(state)

    def ended_at(self) -> datetime:
        """When it made its last move."""
        query = select(Step.at).where(Step.auction_id == self.auction.id).order_by(col(Step.id).desc())
        return self.context.session.exec(query.limit(1)).one()

    def require_initiator(self) -> None:
        if not self.is_initiators:
            raise forbidden(_("Only the initiator or its broker can do this."))

    def require_state(self, *states: State, rule: str) -> None:
        require_state(self.state, self.state in states, rule)
        self.require_uninterrupted()

    def require_in_time(self) -> None:
        """A stage is over at its deadline, even if the job that ends it has failed and is put off."""
        ends_at = self.runs_out_at(self.state)
        if ends_at is not None and (self.context.asked_at or self.context.now) >= ends_at:
            text = _("The time for this ended on {moment}.", moment=ends_at)
            raise conflict("too_late", text, rule="GEN-3")

    def require_uninterrupted(self) -> None:
        if self.is_interrupted:
            text = _("The auction lost time to an outage and waits for the operator.")
            raise conflict("interrupted", text, rule="ARB-8")

    def attachments(self) -> list[Attachment]:
        query = select(Attachment).where(Attachment.terms_id == self.auction.terms_id)
        return list(self.context.session.exec(query.order_by(col(Attachment.id))))

    def applications(self, *standings: Standing) -> list[Application]:
        query = select(Application).where(Application.auction_id == self.auction.id)
        query = query.where(col(Application.standing).in_(standings or tuple(Standing)))
        return list(self.context.session.exec(query.order_by(col(Application.id))))

    def live_applications(self) -> list[Application]:
        return self.applications(Standing.PENDING, Standing.ADMITTED)

    def party(self, row: Application | Bid | Deposit) -> Party:
        return party_of(self.context, row.account_id)

    def own_application(self) -> Application | None:
        """A broker has at most one client in an auction (PRO-6), so the actor has at most one."""
        actor = self.context.actor
        of_member = {"auction_id": self.auction.id, "member_id": actor.member_id}
        found = self.context.session.exec(_APPLICATIONS_OF_MEMBER, params=of_member).all()
        return next((one for one, client_id in found if actor.stands_for(actor.member_id, client_id)), None)

    def deposits(self) -> list[Deposit]:
        query = select(Deposit).where(Deposit.auction_id == self.auction.id)
        return list(self.context.session.exec(query.order_by(col(Deposit.id))))

    def held_deposit(self, account_id: int) -> Deposit | None:
        own = (Deposit.auction_id == self.auction.id, Deposit.account_id == account_id)
        return self.context.session.exec(
            select(Deposit).where(*own, Deposit.fate == DepositState.HELD)
        ).first()

    def owes_deposit(self, application: Application) -> bool:
        return bool(self.terms.deposit_minor) and self.held_deposit(application.account_id) is None

    def bids(self) -> list[Bid]:
        query = select(Bid).where(Bid.auction_id == self.auction.id)
        return list(self.context.session.exec(query.order_by(col(Bid.id))))

    def best_bid(self) -> Bid | None:
        """The first of `ranked`, without reading the others (PRO-12)."""
        query = _BEST_BID[self.terms.direction]
        return self.context.session.exec(query, params={"auction_id": self.auction.id}).first()

    def last_price_minor(self, account_id: int) -> int | None:
        query = select(Bid.price_minor).where(Bid.auction_id == self.auction.id, Bid.account_id == account_id)
        return self.context.session.exec(query.order_by(col(Bid.id).desc()).limit(1)).first()

    def best_and_rival(self) -> list[Bid]:
        """The best bid and one of another bidder, as far as there are such. That decides who wins."""
        if (best := self.best_bid()) is None:
            return []
        query = select(Bid).where(Bid.auction_id == self.auction.id, Bid.account_id != best.account_id)
        return [best, *self.context.session.exec(query.limit(1))]

    def has_rival(self, bid: Bid) -> bool:
        """Whether anybody else has bid."""
        return any(one.account_id != bid.account_id for one in self.best_and_rival())

    def ranked(self, bids: list[Bid]) -> list[Bid]:
        """Each bidder's best bid, best first."""
        offers = (Offer(bid.bidder, bid.price_minor, arrival) for arrival, bid in enumerate(bids))
        return [bids[offer.arrival] for offer in bidding.ranking(self.terms.direction, offers)]

    def winning_bid(self) -> Bid:
        return self.context.get(Bid, self.auction.winning_bid_id)

    def vat_rate_units(self) -> int:
        """Today's, for a seller that is registered."""
        context = self.context
        return goods_vat_rate(context, self.auction.rulebook_id, context.today, self.terms.vat_rate_units)

    def payable_minor(self, bid: Bid) -> int:
        """The total of a deal made today on this bid (CLR-13)."""
        adds_vat = self.terms.net_of_vat and self.party(bid).company.vat_registered
        return bid.price_minor + (
            share_minor(bid.price_minor, RATE.decimal(self.vat_rate_units())) if adds_vat else 0
        )


def procedure_of(context: Context, auction_id: int) -> Procedure:
    procedure = Procedure(context, context.get(Auction, auction_id))
    if not procedure.is_visible:
        raise not_found()
    return procedure

"""One placement with what belongs to it, loaded for a command or a query."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property
from math import ceil
from typing import NamedTuple

from sqlalchemy import ColumnElement
from sqlmodel import and_, col, select

from auctions.allocation import BID_PRICE, Allotment, Bid, Method, allot
from auctions.placement.register import lots_for
from auctions.placement.states import STATE_NAMES, State
from auctions.placement.tables import Decision, Fill, Placement, PlacementBid, Standing
from auctions.repo.eligibility import checked_rate
from auctions.repo.sums import first_leg_minor
from auctions.sides import OrderSide
from clearing.tables import Regime
from core.base.access import CLIENT_USERS, Role
from core.base.money import PRICE
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.parties import Party, party_of
from core.reference.rulebooks.schema import Rulebook
from core.reference.rulebooks.section import no_such_regime
from core.reference.rulebooks.securities import PlacementRules, SecurityKind
from core.reference.securities.rates import pricing_on
from core.reference.securities.tables import Security
from core.reference.securities.valuation import Pricing


def placement_rules(rulebook: Rulebook) -> PlacementRules:
    if rulebook.placement is None:
        raise no_such_regime()
    return rulebook.placement


class StandingBid(NamedTuple):
    id: int
    account_id: int
    held_units: int
    bid: Bid


@dataclass
class LoadedPlacement:
    context: Context
    row: Placement

    @classmethod
    def of(cls, context: Context, placement_id: int) -> "LoadedPlacement":
        return cls(context, context.get(Placement, placement_id))

    @property
    def subject(self) -> str:
        return Subject.PLACEMENT.of(self.row.id)

    @property
    def rules(self) -> PlacementRules:
        return placement_rules(self.context.reference.versions[self.row.rulebook_id].rules)

    @property
    def security(self) -> Security:
        return self.context.get(Security, self.row.security_id)

    @property
    def instrument(self) -> Instrument:
        return self.context.get(Instrument, self.security.instrument_id)

    @property
    def specification(self) -> Specification:
        return self.context.get(Specification, self.instrument.specification_id)

    @cached_property
    def pricing(self) -> Pricing:
        """At the exchange rate of the announcement. Only a payment that is made later takes its own day's."""
        announced_on = self.context.calendar.day_of(self.row.announced_at)
        return pricing_on(self.context.session, self.security, self.row.settles_on, announced_on)

    @property
    def is_repo(self) -> bool:
        return self.row.regime is Regime.REPO_AUCTION

    @property
    def is_by_rate(self) -> bool:
        """Whether bids name a yearly rate, and so leave the sum that is paid as it is (PLC-10, REPO-4)."""
        return self.is_repo or self.security.kind is SecurityKind.DEPOSIT_CERTIFICATE

    @property
    def lowest_first(self) -> bool:
        return self.is_buy_back != self.is_by_rate

    @property
    def initiator(self) -> Party:
        return party_of(self.context, self.row.account_id)

    @property
    def is_buy_back(self) -> bool:
        return self.row.side is OrderSide.BUY

    @property
    def is_initiators(self) -> bool:
        """Whether the actor decides. A client's broker does not, since it may bid for other clients."""
        actor, party = self.context.actor, self.initiator
        return party.is_own(actor) and actor.role in (CLIENT_USERS if party.client else {Role.TRADER})

    @property
    def bidders_asset(self) -> str:
        """What a bid is covered with."""
        return self.security.asset if self.is_buy_back else self.context.reference.currency

    @cached_property
    def bids(self) -> list[PlacementBid]:
        query = select(PlacementBid).where(PlacementBid.placement_id == self.row.id)
        return list(self.context.session.exec(query.order_by(col(PlacementBid.id))))

    @property
    def standing_bids(self) -> list[PlacementBid]:
        return [bid for bid in self.bids if bid.standing is Standing.STANDS]

    @property
    def is_standing(self) -> ColumnElement[bool]:
        return and_(PlacementBid.placement_id == self.row.id, PlacementBid.standing == Standing.STANDS)

    @cached_property
    def standing_figures(self) -> list[StandingBid]:
        """`standing_bids` at a fifth of the cost."""
        names = ("id", "account_id", "held_units", "price", "lots", "money_minor")
        query = select(*(PlacementBid.__table__.c[name] for name in names)).where(self.is_standing)
        self.context.session.flush()
        rows = self.context.session.connection().execute(query.order_by(col(PlacementBid.id)))
        return [StandingBid(row[0], row[1], row[2], Bid(row[3], row[4], row[5])) for row in rows.all()]

    @cached_property
    def fills(self) -> dict[int, Fill]:
        """By the ids of their bids."""
        query = select(Fill).where(Fill.placement_id == self.row.id).order_by(col(Fill.id))
        return {fill.bid_id: fill for fill in self.context.session.exec(query)}

    @cached_property
    def decision(self) -> Decision | None:
        return self.context.session.exec(select(Decision).where(Decision.placement_id == self.row.id)).first()

    @property
    def closes_at(self) -> datetime:
        return self.row.closes_at + timedelta(seconds=self.row.given_seconds or 0)

    @property
    def decision_due_at(self) -> datetime:
        return self.row.decision_due_at + timedelta(seconds=self.row.given_seconds or 0)

    def ends_at(self, state: State) -> datetime | None:
        row = self.row
        return {
            State.ANNOUNCED: row.opens_at,
            State.BIDDING: self.closes_at,
            State.FUNDING: self.closes_at + timedelta(minutes=self.rules.funds_minutes),
            State.DECIDING: self.decision_due_at,
            State.ALLOTTED: row.settles_at,
            State.PAID: row.settles_at
            if self.rules.later and self.rules.later.delivery_working_days
            else None,
        }.get(state)

    def require_state(self, state: State, rule: str) -> None:
        """A stage is over at its deadline, even if the job that ends it has been put off (GEN-3)."""
        if self.row.state is not state or self.context.now >= (self.ends_at(state) or self.context.now):
            text = _(
                "This cannot be done now. The auction's stage is: {stage}.", stage=STATE_NAMES[self.row.state]
            )
            raise conflict("wrong_stage", text, rule=rule)

    def needed_units(self, bid: Bid | PlacementBid) -> int:
        """Of `bidders_asset`. A non-competitive quantity is covered at the highest price of the terms."""
        units = (bid.lots or 0) * self.row.lot_units
        if self.is_buy_back:
            return units
        if self.is_repo:
            return self.total_minor(bid.lots or 0, 0)
        price = BID_PRICE.decimal(bid.price or self.row.highest_price)
        return bid.money_minor or ceil(self.pricing.value_minor(price, units))

    def method(self, volume_lots: int, cut_off: int | None) -> Method:
        """The quota is a share of the volume, and shrinks with it (PLC-6)."""
        row, rules = self.row, self.rules
        return Method(
            volume=volume_lots,
            quota=row.quota_lots * volume_lots // row.volume_lots,
            lowest_first=self.lowest_first,
            uniform=row.uniform,
            tie=rules.tie,
            rollover=rules.rollover,
            cut_off=cut_off,
            average_decimals=rules.average_decimals
            if self.security.debt and not self.is_by_rate
            else PRICE.decimals,
            quota_pays_cut_off=row.quota_pays_cut_off,
            lots_for=lots_for(self.pricing, row.lot_units),
        )

    def allotment(self, volume_lots: int, cut_off: int | None) -> Allotment:
        """For each of `standing_bids`."""
        if (choice := (volume_lots, cut_off)) not in self._allotments:
            self._allotments[choice] = allot([one.bid for one in self.standing_figures], self.method(*choice))
        return self._allotments[choice]

    @cached_property
    def _allotments(self) -> dict[tuple[int, int | None], Allotment]:
        return {}

    def total_minor(self, lots: int, price: int) -> int:
        row, units = self.row, lots * self.row.lot_units
        if self.is_repo:
            return first_leg_minor(units, row.repo_price_units or 0, row.haircut_units or 0)
        return self.pricing.total_minor(self.deal_price(price), units)

    def deal_price(self, price: int) -> Decimal:
        return Decimal(100) if self.is_by_rate else BID_PRICE.decimal(price)

    def checked_price(self, price: Decimal, field: str) -> int:
        """Only a price in percent of par has more than 4 decimals (GEN-1)."""
        if self.is_by_rate:
            checked_rate(price, field)
        elif self.security.debt is None:
            PRICE.units(price, field)
        return BID_PRICE.positive_units(price, field, rule="PLC-3")

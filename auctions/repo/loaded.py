"""One REPO with what belongs to it, loaded for a command or a query."""

from dataclasses import dataclass
from datetime import date

from auctions.repo.eligibility import repo_rules
from auctions.repo.states import RepoSide, State
from auctions.repo.sums import late_penalty_minor, second_leg_minor
from auctions.repo.tables import Repo, SecondLeg
from clearing.debts import Debt, debts_for
from clearing.settlement.instructions import Leg
from clearing.tables import TransferKind
from core.base.refusal import not_found
from core.reference.context import Context
from core.reference.members.parties import Party, party_of
from core.reference.rulebooks.securities import RepoRules
from core.reference.securities.rates import CENTRAL_BANK, rate_units_on
from core.reference.securities.tables import Security


@dataclass
class LoadedRepo:
    context: Context
    row: Repo

    @classmethod
    def seen(cls, context: Context, repo_id: int) -> "LoadedRepo":
        """By one of its sides, or by staff."""
        case = cls(context, context.get(Repo, repo_id))
        if not (context.actor.is_staff or case.own_sides):
            raise not_found()
        return case

    @property
    def rules(self) -> RepoRules:
        return repo_rules(self.context, self.row.rulebook_id)

    @property
    def security(self) -> Security:
        return self.context.get(Security, self.row.security_id)

    @property
    def second(self) -> SecondLeg:
        return self.context.get(SecondLeg, self.row.terms_id)

    @property
    def own_sides(self) -> list[RepoSide]:
        return [side for side in RepoSide if self.party(side).is_own(self.context.actor)]

    @property
    def debts(self) -> list[tuple[RepoSide, Debt]]:
        """Each with the side that owes it."""
        debts = debts_for(self.context, self.row.subject)
        return [
            (RepoSide.LEND if debt.debtor_id == self.row.lender_account_id else RepoSide.BORROW, debt)
            for debt in debts
        ]

    def party(self, side: RepoSide) -> Party:
        return party_of(self.context, self.row.account_on(side))

    def legs(self) -> tuple[Leg, Leg]:
        """The securities and the money of the leg that is next."""
        row, is_first = self.row, self.row.state in (State.AGREED, State.OPENING)
        giver = RepoSide.BORROW if is_first else RepoSide.LEND
        seller = row.account_on(giver)
        buyer = row.account_on(giver.other)
        minor = row.first_minor if is_first else self.second.minor
        return (
            Leg(seller, buyer, self.security.asset, row.quantity_units, TransferKind.DELIVERY),
            Leg(buyer, seller, self.context.reference.currency, minor, TransferKind.PAYMENT),
        )

    def second_leg(self, side: RepoSide | None, rate_units: int, day: date) -> SecondLeg:
        """Not yet stored."""
        minor = second_leg_minor(
            self.row.first_minor, rate_units, (day - self.row.first_day).days, self.rules.basis
        )
        return SecondLeg(repo_id=self.row.id, side=side, rate_units=rate_units, day=day, minor=minor)

    def penalty_minor(self) -> int:
        """For a late borrower, today. A day that has begun counts, and none after the grace."""
        days = max(min((self.context.today - self.row.due_day).days, self.rules.grace_days), 1)
        rate_units = rate_units_on(self.context.session, CENTRAL_BANK, self.row.due_day)
        return late_penalty_minor(self.second.minor, self.rules.penalty_times * rate_units, days)

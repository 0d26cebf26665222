"""Which securities and members may be in a REPO, and on what haircut (REPO-5, REPO-8)."""

from datetime import date
from decimal import Decimal
from itertools import pairwise

from msgspec import Struct
from sqlmodel import col, select

from auctions.book.official_prices import market_value_minor
from auctions.repo.states import MOVES, RepoSide
from auctions.repo.tables import Default, Limit, Registration, Repo
from core.base import inputs
from core.base.access import Role
from core.base.calendar import DAY, add_months
from core.base.money import MONEY, PRICE, RATE
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.companies import visible_member
from core.reference.members.parties import party_of
from core.reference.members.tables import Account
from core.reference.rulebooks.section import no_such_regime
from core.reference.rulebooks.securities import RepoRules
from core.reference.securities.admission import security_by_code
from core.reference.securities.rates import CENTRAL_BANK, rate_units_on
from core.reference.securities.tables import Security
from core.reference.securities.valuation import rounded
from core.store.command import Command

LONGEST_DAYS = 366
HIGHEST_RATE = 1000


class RepoTerms(Struct, forbid_unknown_fields=True):
    rate_percent: Decimal
    days: int
    """From the first leg."""
    starts_next_day: bool = False
    """Whether the first leg is T+1."""


class RegisterForRepo(Command[None]):
    """Without a haircut it is taken out. A government security need not be in the register."""

    caption = _("Change the REPO register")
    roles = (Role.OPERATOR,)

    security: str
    haircut_percent: Decimal | None

    def run(self, tx: Transaction) -> None:
        security = security_by_code(tx, self.security, "security")
        rules_for(tx, security)
        units = None if self.haircut_percent is None else RATE.units(self.haircut_percent, "haircut_percent")
        if not 0 <= (units or 0) < 100 * RATE.one:
            raise Refusal(
                "out_of_range", _("It must be from 0 to below 100 %."), rule="REPO-5", field="haircut_percent"
            )
        tx.add(Registration(security_id=security.id, at=tx.now, haircut_units=units))


class SetRepoLimit(Command[None]):
    """On the first legs of a member's running REPOs in non-government securities. Until
    it is set, it is zero."""

    caption = _("Set a REPO limit")
    roles = (Role.OPERATOR,)

    member: str
    side: RepoSide
    amount: Decimal

    def run(self, tx: Transaction) -> None:
        minor = MONEY.positive_units(self.amount, "amount") if MONEY.units(self.amount, "amount") else 0
        tx.add(
            Limit(
                member_id=visible_member(tx, self.member, "member").id, at=tx.now, side=self.side, minor=minor
            )
        )


def repo_rules(context: Context, rulebook_id: int) -> RepoRules:
    if (rules := context.reference.versions[rulebook_id].rules.repo) is None:
        raise no_such_regime()
    return rules


def rules_for(context: Context, security: Security) -> RepoRules:
    """Those in force today."""
    market = context.get(Instrument, security.instrument_id).market
    return repo_rules(context, context.reference.in_force(market, context.today).id)


def checked_rate(percent: Decimal, field: str = "rate_percent") -> int:
    units = RATE.positive_units(percent, field, rule="REPO-1")
    if units > HIGHEST_RATE * RATE.one:
        raise Refusal(
            "too_large", _("The largest number allowed is {largest}.", largest=HIGHEST_RATE), field=field
        )
    return units


def second_day_of(context: Context, first_day: date, days: int, field: str = "days") -> date:
    return context.calendar.working_from(
        first_day + DAY * inputs.within(days, field, 1, LONGEST_DAYS, rule="REPO-1")
    )


def set_price_units(context: Context, security: Security) -> int:
    """Of one security, where the sides do not agree on their own."""
    return rounded(market_value_minor(context, security) * PRICE.one / MONEY.one)


def haircut_of(context: Context, security: Security) -> int | None:
    """None if it is not taken in a REPO."""
    query = select(Registration.haircut_units).where(Registration.security_id == security.id)
    registered = context.session.exec(query.order_by(col(Registration.id).desc()).limit(1)).first()
    return 0 if registered is None and security.is_state else registered


def qualify(context: Context, rules: RepoRules, security: Security, first_day: date, second_day: date) -> int:
    """Returns the haircut."""
    # A late borrower's penalty must be computable whenever the time comes.
    rate_units_on(context.session, CENTRAL_BANK, context.today)
    if not context.get(
        Specification, context.get(Instrument, security.instrument_id).specification_id
    ).listed:
        raise conflict("not_listed", _("This instrument is off the list."), rule="INS-1")
    if (haircut := haircut_of(context, security)) is None:
        raise conflict("not_in_register", _("This security is not in the REPO register."), rule="REPO-5")
    check_dates(rules, security, first_day, second_day)
    return haircut


def check_dates(rules: RepoRules, security: Security, first_day: date, second_day: date) -> None:
    if not (security.lives_on(first_day) and security.lives_on(second_day + DAY * (rules.grace_days + 1))):
        text = _(
            "The security must be outstanding from the first leg until the grace after the second has ended."
        )
        raise conflict("not_outstanding", text, rule="REPO-5")
    if security.is_state and security.debt and rules.clear_days is not None:
        paid_on = min(day for day in (*security.debt.coupons(), security.debt.matures_on) if day > first_day)
        if paid_on < second_day + DAY * rules.clear_days:
            text = _("The security pays on {day}, which is too soon for this term.", day=paid_on)
            raise conflict("pays_too_soon", text, rule="REPO-5")


def limit_of(context: Context, member_id: int, side: RepoSide) -> tuple[int, int]:
    """And how much of it is in use."""
    latest = (
        select(Limit.minor)
        .where(Limit.member_id == member_id, Limit.side == side)
        .order_by(col(Limit.id).desc())
    )
    account = col(Repo.lender_account_id if side is RepoSide.LEND else Repo.borrower_account_id)
    own = account.in_(select(Account.id).where(Account.member_id == member_id))
    running = (
        select(Repo.first_minor)
        .join(Security)
        .where(own, col(Repo.state).in_(MOVES), ~col(Security.is_state))
    )
    return context.session.exec(latest.limit(1)).first() or 0, sum(context.session.exec(running))


def barred_until(context: Context, rules: RepoRules, member_id: int) -> date | None:
    """The first day on which it may deal again."""
    query = (
        select(col(Default.day))
        .join(Repo)
        .join(Security)
        .where(Default.member_id == member_id, ~col(Security.is_state))
    )
    days = context.session.exec(query.order_by(col(Default.day))).all()
    ends = [
        second + DAY * rules.barred_days for first, second in pairwise(days) if second < add_months(first, 12)
    ]
    return ends[-1] if ends and ends[-1] > context.today else None


def require_access(
    context: Context, rules: RepoRules, account_id: int, side: RepoSide, first_minor: int
) -> None:
    """To a REPO in a non-government security. Why the other side has none is its own affair (GEN-7)."""
    party = party_of(context, account_id)
    limit, used = limit_of(context, party.member.id, side)
    until = barred_until(context, rules, party.member.id)
    if until is None and used + first_minor <= limit:
        return
    if party.member.id != context.actor.member_id:
        raise conflict(
            "counterparty_restricted", _("The other member cannot make new deals at present."), rule="REPO-5"
        )
    if until:
        text = _("After two defaults in a year, the member makes no such REPO before {day}.", day=until)
        raise conflict("repo_barred", text, rule="REPO-8")
    text = _("The member's REPO limit has {left} left.", left=MONEY.decimal(max(limit - used, 0)))
    raise conflict("over_the_limit", text, rule="REPO-5")

"""REPOs, their books, the register and limits, as each reader may see them (GEN-7)."""

from collections import Counter
from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct, field
from sqlmodel import col, or_, select

from auctions.repo.changes import Move, early_leg, moves_of
from auctions.repo.eligibility import LONGEST_DAYS, barred_until, haircut_of, limit_of, set_price_units
from auctions.repo.income import IncomeDue, income_between
from auctions.repo.lifecycle import Step, step_at
from auctions.repo.loaded import LoadedRepo
from auctions.repo.orders import IS_OPEN
from auctions.repo.states import MOVES, RepoSide, State
from auctions.repo.tables import Entry, Limit, OrderState, Repo, RepoOrder, SecondLeg
from clearing.deals import ANONYMOUS
from clearing.debts import DebtCause
from clearing.tables import Deal, Regime
from core.base.access import ACCOUNT_USERS, MEMBER_STAFF, STAFF, USERS, Role
from core.base.calendar import DAY
from core.base.money import MONEY, QUANTITY, RATE, price_of, quantity_of
from core.base.subjects import number_of, numbered
from core.base.text import Text
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.members.parties import party_of, visible_accounts
from core.reference.members.tables import Account, Member
from core.reference.securities.tables import Security
from core.store.paging import Page, PageQuery, page_of


class LegView(Struct):
    id: int
    rate_percent: Decimal
    day: date
    amount: Decimal


class DebtView(Struct):
    debtor: RepoSide
    amount: Decimal
    unpaid: Decimal
    cause: DebtCause | None = None


class RepoView(Struct):
    id: int
    number: str
    deal_id: int
    regime: Regime
    state: State
    security: str
    lender: str | None
    borrower: str | None
    """In the book and at an auction, neither side is told who the other is."""
    own_sides: list[RepoSide]
    quantity: Decimal
    price: Decimal
    haircut_percent: Decimal
    first_day: date
    first_leg: Decimal
    second_leg: LegView
    securities_due_at: datetime | None
    money_due_at: datetime | None
    """Of the next leg. For a late borrower, the end of its grace."""
    penalty: Decimal | None
    """If a late borrower repays today."""
    proposal: LegView | None
    early: LegView | None
    """What repaying early would mean."""
    debts: list[DebtView]
    moves: list[Move]
    income: list[IncomeDue] = field(default_factory=list)
    """Coupons between the legs, which the lender passes to the borrower (REPO-9)."""


class EntryView(Struct):
    at: datetime
    text: Text


class OrderView(Struct):
    id: int
    at: datetime
    account: str
    security: str
    term: str
    side: RepoSide
    rate_percent: Decimal
    quantity: Decimal
    remaining: Decimal
    state: OrderState


class LevelView(Struct):
    security: str
    term: str
    side: RepoSide
    rate_percent: Decimal
    quantity: Decimal


class Eligible(Struct):
    security: str
    price: Decimal
    """Money for one security, with accrued interest."""
    haircut_percent: Decimal
    terms: list[str]
    """Those that have a book."""
    coupons: list[IncomeDue] = field(default_factory=list)
    """Those to come, for one security. One between the legs is passed to the borrower (REPO-9)."""


class LimitView(Struct):
    member: str
    side: RepoSide
    limit: Decimal
    used: Decimal
    barred_until: date | None


def list_repos(context: Context, browse: PageQuery, only_running: bool = False) -> Page[RepoView]:
    context.actor.require(ACCOUNT_USERS)
    own = select(Account.id).where(visible_accounts(context.actor))
    query = (
        select(Repo)
        .join(Security)
        .where(
            or_(col(Repo.lender_account_id).in_(own), col(Repo.borrower_account_id).in_(own)),
            or_(browse.matches(Security.code), Repo.id == numbered("repo", browse.search)),
        )
    )
    query = query.where(col(Repo.state).in_(MOVES)) if only_running else query
    return page_of(context, Repo, query, browse, lambda row: repo_view(LoadedRepo(context, row)))


def show_repo(context: Context, repo_id: int) -> RepoView:
    return repo_view(LoadedRepo.seen(context, repo_id))


def repo_history(context: Context, repo_id: int) -> list[EntryView]:
    query = (
        select(Entry).where(Entry.repo_id == LoadedRepo.seen(context, repo_id).row.id).order_by(col(Entry.id))
    )
    return [EntryView(row.at, row.text) for row in context.session.exec(query)]


def repo_of_deal(context: Context, deal_id: int) -> Repo | None:
    """The caller decides whether the reader may see the deal."""
    return context.session.exec(select(Repo).where(Repo.deal_id == deal_id)).first()


def repo_view(case: LoadedRepo) -> RepoView:
    context, row, moves, sides = case.context, case.row, moves_of(case), case.own_sides
    regime = context.get(Deal, row.deal_id).regime
    is_late = row.state is State.LATE
    is_due = row.state in (State.AGREED, State.OPEN)
    is_named = regime not in ANONYMOUS or context.actor.is_staff or context.actor.role is Role.SYSTEM
    names = {side: case.party(side).company.name for side in RepoSide if is_named or side in sides}
    return RepoView(
        id=row.id,
        number=number_of(row.subject),
        deal_id=row.deal_id,
        regime=regime,
        state=row.state,
        security=case.security.code,
        lender=names.get(RepoSide.LEND),
        borrower=names.get(RepoSide.BORROW),
        own_sides=sides,
        quantity=quantity_of(row.quantity_units),
        price=price_of(row.price_units),
        haircut_percent=RATE.trimmed(row.haircut_units),
        first_day=row.first_day,
        first_leg=MONEY.decimal(row.first_minor),
        second_leg=leg_view(case.second),
        securities_due_at=step_at(case, Step.SECURITIES) if is_due else None,
        money_due_at=step_at(case, Step.END_OF_GRACE if is_late else Step.MONEY)
        if is_due or is_late
        else None,
        penalty=MONEY.decimal(case.penalty_minor()) if is_late else None,
        proposal=leg_view(context.get(SecondLeg, row.proposal_id)) if row.proposal_id else None,
        early=leg_view(early_leg(case)) if Move.REPAY_EARLY in moves else None,
        debts=[
            DebtView(side, MONEY.decimal(debt.minor), MONEY.decimal(debt.unpaid_minor), debt.cause)
            for side, debt in case.debts
        ],
        moves=moves,
        income=income_between(context, case.security, row.quantity_units, row.first_day, case.second.day),
    )


def leg_view(leg: SecondLeg) -> LegView:
    return LegView(leg.id, RATE.trimmed(leg.rate_units, 2), leg.day, MONEY.decimal(leg.minor))


def list_repo_orders(context: Context, browse: PageQuery) -> Page[OrderView]:
    """The reader's own. The regulator, like staff, sees all (PUB-7)."""
    context.actor.require(USERS)

    def view(row: RepoOrder) -> OrderView:
        what = (
            party_of(context, row.account_id).account.code,
            context.get(Security, row.security_id).code,
            row.term,
            row.side,
        )
        figures = (
            RATE.trimmed(row.rate_units, 2),
            quantity_of(row.quantity_units),
            quantity_of(row.remaining_units),
        )
        return OrderView(row.id, row.at, *what, *figures, row.state)

    query = (
        select(RepoOrder)
        .join(Account)
        .join(Security, col(Security.id) == RepoOrder.security_id)
        .where(browse.matches(Security.code, Account.code))
    )
    query = query if context.actor.role is Role.REGULATOR else query.where(visible_accounts(context.actor))
    return page_of(context, RepoOrder, query, browse, view)


def repo_depth(context: Context) -> list[LevelView]:
    """All books, without names, best rate first on each side. An order that is filled
    whole has its own line."""
    context.actor.require(USERS)
    levels = Counter[tuple[str, str, RepoSide, int, int]]()
    for row, security, instrument in context.session.exec(
        select(RepoOrder, Security, Instrument)
        .select_from(RepoOrder)
        .join(Security)
        .join(Instrument)
        .where(IS_OPEN)
    ):
        rules = context.reference.in_force(instrument.market, context.today).rules.repo
        rank = row.rate_units if row.side is RepoSide.LEND else -row.rate_units
        levels[security.code, row.term, row.side, rank, row.id if rules and rules.whole_orders else 0] += (
            row.remaining_units
        )
    return [
        LevelView(code, term, side, RATE.trimmed(abs(rank), 2), quantity_of(units))
        for (code, term, side, rank, _order), units in sorted(levels.items())
    ]


def list_eligible(context: Context) -> list[Eligible]:
    """Public: the register, with the government securities."""
    found = []
    for security, instrument in context.session.exec(
        select(Security, Instrument).join(Instrument).order_by(Security.code)
    ).all():
        rules = context.reference.in_force(instrument.market, context.today).rules.repo
        haircut = haircut_of(context, security)
        if rules and haircut is not None and security.lives_on(context.today):
            terms = list(rules.terms) if security.is_state else []
            found.append(
                Eligible(
                    security.code,
                    price_of(set_price_units(context, security)),
                    RATE.trimmed(haircut),
                    terms,
                    income_between(
                        context, security, QUANTITY.one, context.today, context.today + DAY * LONGEST_DAYS
                    ),
                )
            )
    return found


def list_limits(context: Context) -> list[LimitView]:
    """Of members that have any."""
    context.actor.require(STAFF | MEMBER_STAFF)
    query = select(Member).where(col(Member.id).in_(select(Limit.member_id))).order_by(Member.code)
    query = query if context.actor.is_staff else query.where(Member.id == context.actor.member_id)
    markets = [
        version.rules.repo for version in context.reference.all_in_force(context.today) if version.rules.repo
    ]
    found = []
    for member in context.session.exec(query).all():
        until = max(
            filter(None, (barred_until(context, rules, member.id) for rules in markets)), default=None
        )
        for side in RepoSide:
            limit, used = limit_of(context, member.id, side)
            found.append(LimitView(member.code, side, MONEY.decimal(limit), MONEY.decimal(used), until))
    return found

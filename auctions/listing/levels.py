"""The operator moves a security between the levels, and is told of one that has stopped trading."""

from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace
from sqlmodel import col, select

from auctions.listing.criteria import changes_of, criteria_for, level_of, listing_rules, traded_between
from auctions.listing.tables import IssuerFigures, Level, LevelChange
from auctions.placement.states import MOVES
from auctions.placement.tables import Placement
from core.base import inputs
from core.base.access import Role
from core.base.calendar import DAY
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.days import DayEnded
from core.reference.instruments.listing import specify
from core.reference.instruments.queries import commodity_of
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.notices import notify, operators, people_of
from core.reference.members.parties import party_of
from core.reference.rulebooks.section import no_such_regime
from core.reference.securities.admission import security_by_code
from core.reference.securities.tables import Security
from core.store.command import Command

LEVEL_NAMES: dict[Level, Text] = {
    Level.FIRST: _("First level"),
    Level.SECOND: _("Second level"),
    Level.UNLISTED: _("Unlisted part"),
    Level.REMOVED: _("Off the list"),
}


class StatedFigures(Struct, forbid_unknown_fields=True):
    founded_on: date
    net_assets: Decimal
    revenue: Decimal
    profitable_years: int
    shareholders: int = 0


class EnterIssuerFigures(Command[None]):
    """They count for all securities of the issuer."""

    caption = _("Enter the issuer's figures")
    roles = (Role.OPERATOR,)

    security: str
    figures: StatedFigures

    def run(self, tx: Transaction) -> None:
        stated = self.figures
        if stated.founded_on > tx.today:
            raise Refusal("date_out_of_range", _("This date has not come yet."), field="founded_on")
        row = IssuerFigures(
            account_id=security_by_code(tx, self.security).issuer_account_id,
            at=tx.now,
            founded_on=stated.founded_on,
            net_assets_minor=MONEY.units(stated.net_assets, "net_assets"),
            revenue_minor=MONEY.units(stated.revenue, "revenue"),
            profitable_years=inputs.within(stated.profitable_years, "profitable_years", 0, 1000),
            shareholders=inputs.within(stated.shareholders, "shareholders", 0, 10**9),
        )
        tx.add(row)


class SetLevel(Command[None]):
    """A removed security has no book from the next session on, and no direct deals from now on."""

    caption = _("Change the level")
    roles = (Role.OPERATOR,)

    security: str
    level: Level
    reason: str

    def run(self, tx: Transaction) -> None:
        security, reason = security_by_code(tx, self.security), inputs.line(self.reason, "reason")
        if self.level is level_of(tx, security):
            raise conflict("same_level", _("The security is there already."), rule="INS-4", field="level")
        if self.level in (Level.FIRST, Level.SECOND):
            if (criteria := criteria_for(tx, security, self.level)) is None:
                raise no_such_regime("level")
            if unmet := next((one for one in criteria if not one.met), None):
                text = _(
                    "A criterion is not met. {criterion}: at least {needed}.",
                    criterion=unmet.title,
                    needed=unmet.needed,
                )
                raise conflict("criterion_not_met", text, rule="INS-4", field="level")
        tx.add(LevelChange(security_id=security.id, at=tx.now, level=self.level, reason=reason))
        instrument = tx.get(Instrument, security.instrument_id)
        terms = commodity_of(tx.get(Specification, instrument.specification_id))
        listed = self.level is not Level.REMOVED
        if terms.listed != listed:
            specify(tx, instrument, replace(terms, listed=listed))
        text = _("The security is moved: {level}. {reason}", level=LEVEL_NAMES[self.level], reason=reason)
        notify(tx, people_of(tx, party_of(tx, security.issuer_account_id)), security.asset, terms.name, text)


def idle_securities(context: Context, today: date) -> list[tuple[Security, date]]:
    """Those that are up for removal, each with the day since which it is."""
    placed = select(Placement.security_id).where(col(Placement.state).in_(MOVES))
    found = []
    for security in context.session.exec(
        select(Security)
        .where(~col(Security.is_state), col(Security.id).not_in(placed))
        .order_by(col(Security.id))
    ).all():
        rules = listing_rules(context, security)
        if rules and security.lives_on(today) and level_of(context, security) is not Level.REMOVED:
            since = _last_sign_of_life(context, security) + DAY * (rules.idle_days + 1)
            found += [(security, since)] if since <= today else []
    return found


def flag_idle_securities(tx: Transaction, event: DayEnded) -> None:
    for security, since in idle_securities(tx, event.day + DAY):
        if since == event.day + DAY:
            notify(
                tx,
                operators(tx),
                security.asset,
                security.code,
                _("It has not traded for long, and is up for removal."),
            )


def _last_sign_of_life(context: Context, security: Security) -> date:
    first = select(Specification.published_at).where(Specification.instrument_id == security.instrument_id)
    moments = [context.session.exec(first.order_by(col(Specification.id)).limit(1)).one()]
    moments += [change.at for change in changes_of(context, security)]
    return max(
        security.issued_on,
        traded_between(context, security)[1] or date.min,
        *map(context.calendar.day_of, moments),
    )

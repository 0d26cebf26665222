"""What nearly every command and query needs: the exchange's profile, its calendar and its rulebooks."""

from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Self
from zoneinfo import ZoneInfo

from msgspec import Struct
from sqlmodel import Session, col, select

from core.base.calendar import Calendar
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.rulebooks.schema import Rulebook, parse_rulebook
from core.store.columns import Sealed, instant


class Profile(Sealed, table=True):
    """One row, written when the exchange is founded."""

    __tablename__ = "profile"

    name: str
    tax_id: str | None
    country: str
    timezone: str
    currency: str
    sandbox: bool


class CalendarDecision(Sealed, table=True):
    """The operator's word on one date. The latest one for a date stands."""

    __tablename__ = "calendar_decision"

    day: date
    working: bool
    reason: str


def calendar_decisions(session: Session) -> dict[date, CalendarDecision]:
    decisions = session.exec(select(CalendarDecision).order_by(col(CalendarDecision.id)))
    return {decision.day: decision for decision in decisions}


class RulebookVersion(Sealed, table=True):
    __tablename__ = "rulebook_version"

    market: str
    source: str
    published_at: datetime = instant()
    applies_from: date

    @property
    def rules(self) -> Rulebook:
        return parse_rulebook(self.source)


class ReferenceChanged(Struct):
    """An event: the calendar or a rulebook is different now."""


@dataclass(frozen=True)
class Reference:
    profile: Profile
    calendar: Calendar
    versions: dict[int, RulebookVersion]
    _vat_rates: dict[tuple[int, date], int] = field(default_factory=dict)

    @classmethod
    def load(cls, session: Session) -> Self:
        profile = session.exec(select(Profile)).one()
        versions = session.exec(select(RulebookVersion).order_by(col(RulebookVersion.id))).all()
        overrides = {day: decision.working for day, decision in calendar_decisions(session).items()}
        calendar = Calendar(profile.country, ZoneInfo(profile.timezone), overrides)
        for row in (profile, *versions):
            session.expunge(row)
        return cls(profile, calendar, {version.id: version for version in versions})

    @cached_property
    def currency(self) -> str:
        return self.profile.currency

    def vat_rate_units(self, rulebook_id: int, day: date) -> int:
        """VAT is the state's, not a term of a deal: it follows the day's version of that rulebook."""
        if (rulebook_id, day) not in self._vat_rates:
            rules = self.in_force(self.versions[rulebook_id].market, day).rules
            self._vat_rates[rulebook_id, day] = rules.vat_rate_units(day)
        return self._vat_rates[rulebook_id, day]

    def all_in_force(self, day: date) -> list[RulebookVersion]:
        markets = {version.market for version in self.versions.values() if version.applies_from <= day}
        return [self.in_force(market, day) for market in sorted(markets)]

    def in_force(self, market: str, day: date) -> RulebookVersion:
        applying = [v for v in self.versions.values() if v.market == market and v.applies_from <= day]
        if not applying:
            raise Refusal("no_such_market", _("No rulebook is in force for this market."), field="market")
        return max(applying, key=lambda version: (version.applies_from, version.id))

"""What nearly every command and query needs: the exchange's profile, its calendar and its rulebooks."""

from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Self
from zoneinfo import ZoneInfo

from msgspec import Struct
from sqlmodel import Session, col, select

from core.base.calendar import Calendar
from core.base.i18n import LANGUAGES, Language
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.countries import country_profile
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


class LanguageChoice(Sealed, table=True):
    """The latest stands. Before the first, the country's languages do."""

    __tablename__ = "language_choice"

    codes: str
    """Parted by spaces."""


class CalendarDecision(Sealed, table=True):
    """The operator's word on one date. The latest one for a date stands."""

    __tablename__ = "calendar_decision"

    day: date
    working: bool
    reason: str
    is_short_notice: bool | None = None
    """GEN-13."""


def calendar_decisions(session: Session) -> dict[date, CalendarDecision]:
    decisions = session.exec(select(CalendarDecision).order_by(col(CalendarDecision.id)))
    return {decision.day: decision for decision in decisions}


class RulebookVersion(Sealed, table=True):
    __tablename__ = "rulebook_version"

    market: str
    source: str
    published_at: datetime = instant()
    applies_from: date
    is_short_notice: bool | None = None
    """Of a change to the hours (GEN-13)."""
    reason: str | None = None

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
    chosen_languages: tuple[Language, ...] = ()

    @classmethod
    def load(cls, session: Session) -> Self:
        profile = session.exec(select(Profile)).one()
        versions = session.exec(select(RulebookVersion).order_by(col(RulebookVersion.id))).all()
        overrides = {day: decision.working for day, decision in calendar_decisions(session).items()}
        calendar = Calendar(profile.country, ZoneInfo(profile.timezone), overrides)
        for row in (profile, *versions):
            session.expunge(row)
        codes = session.exec(select(LanguageChoice.codes).order_by(col(LanguageChoice.id).desc()).limit(1))
        chosen = tuple(one for code in (codes.first() or "").split() for one in LANGUAGES if one == code)
        return cls(profile, calendar, {version.id: version for version in versions}, {}, chosen)

    @property
    def languages(self) -> tuple[Language, ...]:
        return self.chosen_languages or country_profile(self.profile.country).languages

    @property
    def document_languages(self) -> tuple[Language, ...]:
        """A page has room for three."""
        return self.languages[:3]

    def sections_in_force(self, day: date) -> frozenset[str]:
        """What the open markets provide for between them, such as `repo`."""
        return frozenset(
            name
            for version in self.all_in_force(day)
            for name in Rulebook.__struct_fields__
            if getattr(version.rules, name) is not None
        )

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

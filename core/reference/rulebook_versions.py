"""Publishing and reading versions of a rulebook (GEN-8)."""

from datetime import date, datetime
from typing import Any

from msgspec import Struct

from core.base import inputs
from core.base.access import MEMBER_STAFF, Role
from core.base.refusal import Refusal
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.data import Reference, ReferenceChanged, RulebookVersion
from core.reference.members.notices import notify, users_in
from core.reference.rulebooks.differences import Difference, differences
from core.reference.rulebooks.schema import Rulebook, bad_rulebook, parse_rulebook
from core.reference.working_days import is_short_notice
from core.store.command import Command, Created


class RulebookView(Struct):
    id: int
    market: str
    title: str
    published_at: datetime
    applies_from: date
    in_force: bool
    source: str
    changes: list[Difference]
    """From the version that it replaces."""
    is_short_notice: bool = False
    """Whether it changes the hours, and was published less than 7 working days ahead (GEN-13)."""
    reason: str | None = None


def store_version(tx: Transaction, source: str, applies_from: date, **notice: Any) -> RulebookVersion:
    rules = parse_rulebook(source)
    # Without a rate no deal could be made, and initiators would forfeit their deposits for not accepting.
    if rules.vat[0].since > applies_from:
        raise bad_rulebook(_("`vat` has no rate for {day}.", day=applies_from))
    tx.forget(Reference)
    return tx.add(
        RulebookVersion(
            market=rules.market, source=source, published_at=tx.now, applies_from=applies_from, **notice
        )
    )


def earliest_change(context: Context, market: str) -> date:
    """The notice is the one that the version in force asks for, so a change cannot shorten its own."""
    notice = context.reference.in_force(market, context.today).rules.change_notice_working_days
    return context.calendar.add_working_days(context.today, notice)


def changes_hours(context: Context, source: str, applies_from: date) -> bool:
    def hours(rules: Rulebook) -> object:
        own = rules.session
        return own and (own.opens_at, own.break_from, own.break_until, own.closes_at)

    new = parse_rulebook(source)
    return hours(new) != hours(context.reference.in_force(new.market, max(applies_from, context.today)).rules)


class PublishRulebook(Command[Created]):
    caption = _("Publish a new version")
    roles = (Role.OPERATOR,)

    source: str
    applies_from: date
    grounds: str | None = None
    """Why it is changed. It is published."""

    def run(self, tx: Transaction) -> Created:
        earliest = earliest_change(tx, parse_rulebook(self.source).market)
        if self.applies_from < earliest:
            text = _("A change published today can apply from {day} at the earliest.", day=earliest)
            raise Refusal("notice_too_short", text, rule="GEN-8", field="applies_from")
        applies_from = inputs.coming_day(self.applies_from, "applies_from", tx.today)
        is_short = changes_hours(tx, self.source, applies_from) and is_short_notice(tx, applies_from)
        reason = inputs.line(self.grounds or "", "grounds", optional=True) or None
        version = store_version(tx, self.source, applies_from, is_short_notice=is_short, reason=reason)
        people = [user for role in (*MEMBER_STAFF, Role.REGULATOR) for user in users_in(tx, role)]
        text = _("A new version of the rulebook applies from {day}.", day=applies_from)
        notify(tx, people, Subject.RULEBOOK.of(version.id), version.rules.title, text)
        tx.emit(ReferenceChanged())
        return Created(version.id)


def rulebook_versions(context: Context) -> list[RulebookView]:
    """Public, newest first."""
    reference = context.reference
    return [
        RulebookView(
            id=version.id,
            market=version.market,
            title=version.rules.title,
            published_at=version.published_at,
            applies_from=version.applies_from,
            in_force=version is reference.in_force(version.market, context.today),
            source=version.source,
            changes=_changes(reference, version),
            is_short_notice=bool(version.is_short_notice),
            reason=version.reason,
        )
        for version in sorted(reference.versions.values(), key=lambda version: -version.id)
    ]


def _changes(reference: Reference, version: RulebookVersion) -> list[Difference]:
    def order(one: RulebookVersion) -> tuple[date, int]:
        return one.applies_from, one.id

    earlier = [
        one
        for one in reference.versions.values()
        if one.market == version.market and order(one) < order(version)
    ]
    return differences(max(earlier, key=order).rules, version.rules) if earlier else []

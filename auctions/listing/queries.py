"""Where a security stands on the list. That and its history are public; the criteria are
for staff and the issuer."""

from datetime import datetime

from msgspec import Struct

from auctions.listing.criteria import Criterion, changes_of, criteria_for, level_of
from auctions.listing.levels import idle_securities
from auctions.listing.tables import Level
from core.reference.context import Context
from core.reference.members.parties import party_of
from core.reference.securities.admission import security_by_code
from core.reference.securities.queries import SecurityView, list_securities
from core.store.paging import Page, PageQuery


class ChangeView(Struct):
    at: datetime
    level: Level
    reason: str


class Standing(Struct):
    level: Level
    changes: list[ChangeView]
    up_for_removal: bool
    criteria: dict[Level, list[Criterion]]


class ListEntry(Struct):
    security: SecurityView
    level: Level


def the_list(context: Context, browse: PageQuery) -> Page[ListEntry]:
    found = list_securities(context, browse)
    return Page(
        [ListEntry(one, level_of(context, security_by_code(context, one.code))) for one in found.items],
        found.next,
    )


def show_standing(context: Context, code: str) -> Standing:
    security, actor = security_by_code(context, code), context.actor
    is_insider = actor.is_staff or party_of(context, security.issuer_account_id).is_own(actor)
    criteria = {
        level: criteria_for(context, security, level) for level in (Level.SECOND, Level.FIRST) if is_insider
    }
    return Standing(
        level=level_of(context, security),
        changes=[ChangeView(one.at, one.level, one.reason) for one in changes_of(context, security)],
        up_for_removal=is_insider
        and any(idle.id == security.id for idle, _since in idle_securities(context, context.today)),
        criteria={level: found for level, found in criteria.items() if found},
    )

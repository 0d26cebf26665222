"""What surrounds every page: the menus, the reader's name and, in a sandbox, its controls."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from core.access import STAFF, USERS, Actor, Role
from core.members.users import ADMINISTRATORS, UserView, show_self
from core.notices import count_unread
from core.reference import Profile
from core.store.context import Context
from core.text import Text, _


@dataclass(frozen=True)
class Link:
    title: Text
    path: str
    roles: Collection[Role] = USERS


PUBLIC_MENU = (
    Link(_("Auctions"), "/auctions"),
    Link(_("Instruments"), "/instruments"),
    Link(_("Results"), "/results"),
    Link(_("Check a document"), "/verify"),
    Link(_("Rulebooks"), "/rulebooks"),
    Link(_("Calendar"), "/calendar"),
)
_OWN_MENU = (
    Link(_("Desk"), "/desk"),
    Link(_("Console"), "/console", {Role.OPERATOR}),
    Link(_("Terminal"), "/terminal"),
    Link(_("Orders"), "/orders"),
    Link(_("Negotiations"), "/negotiations", USERS - {Role.REGISTRAR}),
    Link(_("Voice deals"), "/voice-deals", {Role.REGISTRAR}),
    Link(_("Requests"), "/requests", STAFF),
    Link(_("My auctions"), "/requests", USERS - STAFF),
    Link(_("Deals"), "/deals"),
    Link(_("Accounts"), "/accounts"),
    Link(_("Members"), "/members", STAFF),
    Link(_("Users"), "/users", ADMINISTRATORS),
    Link(_("Refusals"), "/refusals"),
)


@dataclass(frozen=True)
class Frame:
    exchange: Profile
    now: datetime
    actor: Actor
    user: UserView | None = None
    unread: int = 0

    public_menu = PUBLIC_MENU

    @property
    def own_menu(self) -> list[Link]:
        return [link for link in _OWN_MENU if self.actor.role in link.roles]


def frame_of(context: Context) -> Frame:
    profile, actor = context.reference.profile, context.actor
    if actor.user_id is None:
        return Frame(profile, context.now, actor)
    return Frame(profile, context.now, actor, show_self(context), count_unread(context))

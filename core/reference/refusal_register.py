"""Reading the register of refusals (GEN-4). The sequencer writes it."""

from datetime import datetime

from msgspec import Struct
from sqlmodel import col, select

from core.base.access import USERS
from core.base.text import Text
from core.reference.context import Context
from core.reference.members.parties import visible_rows
from core.reference.members.tables import User
from core.store.paging import Page, PageQuery, page_of
from core.store.tables import RefusalEntry


class RefusalView(Struct):
    id: int
    at: datetime
    user: str
    command: str
    code: str
    rule: str | None
    text: Text


def list_refusals(context: Context, browse: PageQuery) -> Page[RefusalView]:
    context.actor.require(USERS)
    query = (
        select(RefusalEntry)
        .join(User, col(User.id) == RefusalEntry.user_id)
        .where(visible_rows(context.actor, RefusalEntry.member_id, RefusalEntry.client_id))
        .where(browse.matches(User.name, RefusalEntry.rule, RefusalEntry.code, RefusalEntry.command))
    )

    def view(entry: RefusalEntry) -> RefusalView:
        user = context.get(User, entry.user_id).name
        return RefusalView(entry.id, entry.at, user, entry.command, entry.code, entry.rule, entry.text)

    return page_of(context, RefusalEntry, query, browse, view)

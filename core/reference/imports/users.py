"""Creating many users at once (MEM-3)."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from msgspec import Struct
from sqlmodel import col, select

from core.base.access import MEMBER_STAFF, Role
from core.base.sheets.reading import read_table
from core.base.sheets.row import Row
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.imports.checking import (
    Checked,
    Columns,
    ReadFile,
    all_or_refusal,
    check_count,
    check_each,
    claim,
    headings,
    read_rows,
    word_in,
)
from core.reference.members.tables import User
from core.reference.members.users import ROLE_NAMES, CreateUser, login_taken
from core.store.command import Command, Secret

MOST_USERS = 1000
REQUIRED = ("login", "name", "role")
OPTIONAL = ("account", "authority_until")


class UserEntry(Struct, forbid_unknown_fields=True):
    login: str
    name: str
    role: Role
    account: str | None = None
    """A member's code for its staff, or a client's account for its user."""
    authority_until: date | None = None


def read_users(data: bytes, _country: str) -> ReadFile[UserEntry]:
    """It blocks: keep it off the event loop."""
    aliases = {
        "login": headings(_("Login"), "e-mail", "email"),
        "name": headings(_("Full name"), _("Name"), "фио", "піб"),
        "role": headings(_("Role")),
        "account": headings(_("Account"), _("Member"), _("Company"), _("Code")),
        "authority_until": headings(_("Authority until")),
    }
    roles = {role: [name] for role, name in ROLE_NAMES.items()}

    def entry(row: Row) -> UserEntry:
        return UserEntry(
            row.text("login"),
            row.text("name"),
            word_in(row, "role", roles),
            row.text("account") if row.has("account") else None,
            row.day("authority_until") if row.has("authority_until") else None,
        )

    return read_rows(read_table(data, REQUIRED, OPTIONAL, aliases=aliases), entry, MOST_USERS)


def check_users(context: Context, entries: Sequence[UserEntry]) -> list[Checked]:
    context.actor.require(ImportUsers.roles)
    check_count(len(entries), MOST_USERS)
    logins: set[str] = set()

    def check(one: UserEntry) -> Columns:
        member, account = (one.account, None) if one.role in MEMBER_STAFF else (None, one.account)
        user = CreateUser(one.login, one.name, one.role, None, member, account, one.authority_until).checked(
            context
        )
        claim(logins, user.login, login_taken)
        return user.model_dump(exclude={"id", "password_hash"})

    return check_each(entries, check)


class ImportUsers(Command[list[str]]):
    """All or none, each as `CreateUser` would. Returns their logins."""

    caption = _("Import users")
    roles = CreateUser.roles

    entries: list[UserEntry]
    passwords: list[Secret]
    """One for each."""

    def preparation(self) -> Callable[[Context], object] | None:
        return partial(check_users, entries=self.entries)

    def run(self, tx: Transaction) -> list[str]:
        rows = all_or_refusal(tx.prepared or check_users(tx, self.entries))
        logins = [row["login"] for row in rows]
        if tx.session.exec(select(User.id).where(col(User.login).in_(logins))).first():
            raise login_taken()
        for row, password in zip(rows, self.passwords, strict=True):
            tx.append(User, password_hash=password.digest, **row)
        return logins

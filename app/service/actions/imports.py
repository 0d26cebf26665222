"""Previewing an import, and importing users, for the page and the API."""

import asyncio
from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

from msgspec import Struct

from app.service.actions.checking import read_apart
from app.service.requester import Requester
from core.base.access import Role
from core.reference.context import Context
from core.reference.imports.checking import Checked, ReadFile, check_count
from core.reference.imports.users import MOST_USERS, ImportUsers, UserEntry
from core.reference.members.secrets import first_password_secret

Item = TypeVar("Item")


class FirstPassword(Struct):
    login: str
    password: str
    """It is shown once. Its user should change it."""


async def preview_import(
    caller: Requester,
    roles: Collection[Role],
    read: Callable[[bytes, str], ReadFile[Item]],
    check: Callable[[Context, Sequence[Item]], list[Checked]],
    content: bytes,
) -> ReadFile[Item]:
    """It stores nothing."""
    caller.actor.require(roles)
    file = await read_apart(caller, read, content, caller.service.exchange.profile.country)
    return file.judged(await caller.ask(check, file.items) if file.items else [])


async def import_users(caller: Requester, entries: list[UserEntry]) -> list[FirstPassword]:
    caller.actor.require(ImportUsers.roles)
    check_count(len(entries), MOST_USERS)
    passwords = [caller.new_token(f"first password:{one.login}")[-24:] for one in entries]
    digests = await asyncio.to_thread(lambda: list(map(first_password_secret, passwords)))
    logins = await caller.send_command(ImportUsers(entries, digests))
    return list(map(FirstPassword, logins, passwords))

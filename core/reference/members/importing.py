"""Registering many clients of one member, all or none."""

from collections.abc import Callable, Sequence
from typing import Any

from msgspec import Struct
from sqlmodel import func, select

from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.companies import (
    Details,
    RegisterClient,
    account_code,
    already_a_client,
    checked_details,
    count_clients,
    import_of,
    own_client,
    require_no_import,
    visible_member,
)
from core.reference.members.tables import Account, Client, Member
from core.store.command import Command
from core.store.steps import WorkStep, add_step

MOST_CLIENTS = 5000
CLIENTS_IN_A_STEP = 500

Checked = dict[str, Any] | Refusal
"""A client's columns, or what is wrong with it."""


class _Verdict(Struct):
    clients: list[dict[str, Any]]
    refusal: Refusal | None
    """The first."""
    last_client_id: int
    """In the register that it rests on."""


class ImportClients(Command[list[str]]):
    """All or none. Returns their accounts."""

    caption = _("Import clients")
    roles = RegisterClient.roles
    in_steps = True

    member: str
    clients: list[Details]

    def preparation(self) -> Callable[[Context], object] | None:
        return self._judge

    def _judge(self, context: Context) -> _Verdict:
        last_id = context.session.exec(select(func.max(Client.id))).one() or 0
        clients = dict[tuple[str, str], dict[str, Any]]()
        try:
            check_count(len(self.clients))
            for client in check_all(context, visible_member(context, self.member, "member"), self.clients):
                if isinstance(client, Refusal):
                    raise client
                if clients.setdefault(company_of(client), client) is not client:
                    raise already_a_client()
        except Refusal as refusal:
            return _Verdict([], refusal, last_id)
        return _Verdict(list(clients.values()), None, last_id)

    def run(self, tx: Transaction) -> list[str]:
        verdict = tx.prepared if isinstance(tx.prepared, _Verdict) else self._judge(tx)
        if verdict.refusal is not None:
            raise verdict.refusal
        member, clients = visible_member(tx, self.member, "member"), verdict.clients
        require_no_import(tx, member)
        newer = (Client.id > verdict.last_client_id, Client.member_id == member.id)
        since = tx.session.exec(select(Client.country, Client.tax_id).where(*newer)).all()
        if since and not set(map(tuple, since)).isdisjoint(map(company_of, clients)):
            raise already_a_client()
        first, code = count_clients(tx, member) + 1, member.code
        if len(clients) <= CLIENTS_IN_A_STEP:
            AddClients(member.id, first, clients).run(tx)
        else:
            for at in range(0, len(clients), CLIENTS_IN_A_STEP):
                step = AddClients(member.id, first + at, clients[at : at + CLIENTS_IN_A_STEP])
                add_step(tx, import_of(member), step)
        return [account_code(code, number) for number in range(first, first + len(clients))]


class AddClients(WorkStep):
    stored_name = "AddClients"

    member_id: int
    first_number: int
    clients: list[dict[str, Any]]

    def run(self, tx: Transaction) -> None:
        member_id, code = self.member_id, tx.get(Member, self.member_id).code
        for number, columns in enumerate(self.clients, self.first_number):
            client_id = tx.append(Client, member_id=member_id, **columns)
            tx.append(Account, code=account_code(code, number), member_id=member_id, client_id=client_id)


def check_all(context: Context, member: Member, clients: Sequence[Details]) -> list[Checked]:
    """Each as registering it alone would."""
    known = select(Client.country, Client.tax_id).where(Client.member_id == member.id)
    taken, own = set(map(tuple, context.session.exec(known))), (member.country, member.tax_id)

    def checked(details: Details) -> Checked:
        try:
            client = checked_details(context, details)
        except Refusal as refusal:
            return refusal
        if company_of(client) == own:
            return own_client()
        return already_a_client() if company_of(client) in taken else client

    return [checked(details) for details in clients]


def company_of(client: dict[str, Any]) -> tuple[str, str]:
    return client["country"], client["tax_id"]


def check_count(count: int) -> None:
    if not 0 < count <= MOST_CLIENTS:
        raise Refusal("out_of_range", _("An import has from 1 to {most} clients.", most=MOST_CLIENTS))

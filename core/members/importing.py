"""Registering many clients of one member, all or none."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, cast

from sqlmodel import col, select

from core.members.companies import (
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
from core.members.tables import Account, Client, Member
from core.refusal import Refusal
from core.store.command import Command
from core.store.context import Context
from core.store.steps import WorkStep, add_step
from core.store.transaction import Transaction
from core.text import _

MOST_CLIENTS = 5000
CLIENTS_IN_A_STEP = 500

Checked = dict[str, Any] | Refusal
"""A client's columns, or what is wrong with it."""


class ImportClients(Command[list[str]]):
    """All or none. Returns their accounts."""

    caption = _("Import clients")
    roles = RegisterClient.roles
    in_steps = True

    member: str
    clients: list[Details]

    def preparation(self) -> Callable[[Context], object] | None:
        return partial(each_by_itself, clients=self.clients) if len(self.clients) <= MOST_CLIENTS else None

    def run(self, tx: Transaction) -> list[str]:
        check_count(len(self.clients))
        member = visible_member(tx, self.member, "member")
        require_no_import(tx, member)
        checked = cast(list[Checked], tx.prepared) or each_by_itself(tx, self.clients)
        clients, seen = [], set()
        for client in against_register(tx, member, checked):
            if isinstance(client, Refusal):
                raise client
            if company_of(client) in seen:
                raise already_a_client()
            seen.add(company_of(client))
            clients.append(client)
        first = count_clients(tx, member) + 1
        steps = [
            AddClients(member.id, first + at, clients[at : at + CLIENTS_IN_A_STEP])
            for at in range(0, len(clients), CLIENTS_IN_A_STEP)
        ]
        for step in steps:
            add_step(tx, import_of(member), step) if steps[1:] else step.run(tx)
        return [account_code(member, first + at) for at in range(len(clients))]


class AddClients(WorkStep):
    member_id: int
    first_number: int
    clients: list[dict[str, Any]]

    def run(self, tx: Transaction) -> None:
        member = tx.get(Member, self.member_id)
        for number, columns in enumerate(self.clients, self.first_number):
            client_id = tx.append(Client, member_id=member.id, **columns)
            tx.append(Account, code=account_code(member, number), member_id=member.id, client_id=client_id)


def each_by_itself(context: Context, clients: Sequence[Details]) -> list[Checked]:
    """The slow part of the check. It rests on nothing that can change."""
    checked = list[Checked]()
    for details in clients:
        try:
            checked.append(checked_details(context, details))
        except Refusal as refusal:
            checked.append(refusal)
    return checked


def against_register(context: Context, member: Member, clients: list[Checked]) -> list[Checked]:
    """Refuses the member itself, and those that are its clients already."""
    tax_ids = [client["tax_id"] for client in clients if not isinstance(client, Refusal)]
    countries = {client["country"] for client in clients if not isinstance(client, Refusal)}
    twins = select(Client.country, Client.tax_id).where(
        Client.member_id == member.id, col(Client.country).in_(countries), col(Client.tax_id).in_(tax_ids)
    )
    taken, own = set(map(tuple, context.session.exec(twins))), (member.country, member.tax_id)

    def checked(client: Checked) -> Checked:
        if isinstance(client, Refusal):
            return client
        if company_of(client) == own:
            return own_client()
        return already_a_client() if company_of(client) in taken else client

    return [checked(client) for client in clients]


def company_of(client: dict[str, Any]) -> tuple[str, str]:
    return client["country"], client["tax_id"]


def check_count(count: int) -> None:
    if not 0 < count <= MOST_CLIENTS:
        raise Refusal("out_of_range", _("An import has from 1 to {most} clients.", most=MOST_CLIENTS))

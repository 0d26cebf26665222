"""Applying for membership and previewing a file of clients, for the page and the API."""

from functools import partial

from app.service.actions.checking import read_apart
from app.service.outbox.long_queries import run_query
from app.service.requester import Requester
from core.reference.members.applications import Applicant, ApplyForMembership, PaperKind
from core.reference.members.client_files import ClientFile, check_clients, read_clients
from core.reference.members.companies import visible_member
from core.reference.members.importing import ImportClients
from core.reference.members.secrets import token_secret
from core.store.files import Upload


async def apply_for_membership(
    caller: Requester, applicant: Applicant, papers: dict[PaperKind, Upload], password: str
) -> str:
    """Returns the secret with which the applicant follows it."""
    caller.service.checks.count(caller.address)
    # Visitors choose their idempotency keys apart, so a key alone must not lead to a secret.
    secret = caller.new_token(f"application:{applicant.login}:{password}")
    digest = token_secret(secret)
    command = ApplyForMembership(
        applicant, papers, await caller.hash_password(password, applicant.login), digest
    )
    await caller.send_as_visitor(command, digest.digest)
    return secret


async def preview_clients(caller: Requester, member: str, content: bytes) -> ClientFile:
    caller.actor.require(ImportClients.roles)
    await caller.ask(visible_member, member, "member")
    home = caller.service.exchange.profile.country
    read = await read_apart(caller, read_clients, content, home)
    check = partial(
        run_query,
        caller.service.exchange,
        caller.service.reading,
        caller.actor,
        check_clients,
        member,
        read.lines,
    )
    return ClientFile(await caller.wait_for(caller.service.queues.uploads, check), read.warnings)

"""A user's signatures, for the page and the API. The slow parts run in other processes."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from app.service.exchange import Exchange
from app.service.outbox.key_status import status_unknown
from app.service.outbox.printer import using_keys
from app.service.requester import Requester
from arbitration.disputes.lifecycle import Moved
from arbitration.disputes.rulings import SignAward
from clearing.deals import Side, account_id_of
from clearing.tables import Deal
from core.base.access import SYSTEM, Mode
from core.base.refusal import Refusal
from core.reference.context import Context
from core.reference.members.parties import party_of
from core.reference.members.users import UserView, show_self
from core.store.files import Download, Upload
from reporting.admission_protocols import SignProtocol
from reporting.certificates import KeepHeldKey, held_fingerprint
from reporting.contracts.document import draft_contract
from reporting.contracts.loaded import FIELDS, LoadedContract, number_of_contract
from reporting.contracts.queries import latest_file
from reporting.contracts.sharing import Cover, cover_of
from reporting.contracts.signing import SignContract, Signed, StoreContract
from reporting.decisions.agreements import SignAgreement, show_agreement
from reporting.issuing import Printing
from reporting.national.authorities import trusted_authorities
from reporting.national.logins import not_the_companys
from reporting.printing.frame import print_stamp
from reporting.registers.session_registers import SignRegister
from reporting.signing.national.check import check_certificate
from reporting.signing.parties import Stamp, make_held_key, sign_with_held_key
from reporting.signing.uploads import AddedSigner, added_signer

T = TypeVar("T")


async def contract_file(caller: Requester, deal_id: int) -> tuple[int, Download]:
    """The latest, with its id. The first to ask has the contract drawn up."""
    while (found := await caller.ask(latest_file, deal_id)) is None:
        caller.service.checks.count(caller.actor.user_id)
        await print_apart(caller, _draw_up, caller, deal_id)
    return found


async def sign_contract(caller: Requester, deal_id: int, side: Side | None, password: str) -> None:
    await caller.confirm_password(password)
    signed = Signed()
    if own := await caller.ask(_side_to_sign, deal_id, side):
        (file_id, file), fingerprint = await contract_file(caller, deal_id), await _held_key(caller)
        user = await caller.ask(show_self)
        exchange = caller.service.exchange
        work = caller.service.printer.workshop
        picture = partial(
            print_stamp, user.name, user.company or "", exchange.now(), exchange.profile.timezone
        )
        stamp = Stamp(FIELDS[own], await print_apart(caller, work.call, picture))
        pdf = await print_apart(
            caller, work.call, sign_with_held_key, file.content, exchange.folder.keys, fingerprint, stamp
        )
        signed = Signed(Upload(file.name, pdf), fingerprint, file_id)
    await caller.send_command(SignContract(deal_id, side, signed))


async def upload_contract(caller: Requester, deal_id: int, side: Side | None, pdf: bytes) -> None:
    signed, service = Signed(), caller.service
    if own := await caller.ask(_side_to_sign, deal_id, side):
        service.checks.count(caller.actor.user_id)
        file_id, file = await contract_file(caller, deal_id)
        added = await caller.wait_for(
            service.queues.checks, service.checking.call, added_signer, file.content, pdf, FIELDS[own]
        )
        await _require_authority(caller, added, await caller.ask(_tax_id_of, deal_id, own))
        signed = Signed(Upload(file.name, pdf), added.fingerprint, file_id)
    await caller.send_command(SignContract(deal_id, side, signed))


async def _require_authority(caller: Requester, added: AddedSigner, tax_id: str) -> None:
    """Once the operator has added authorities, a party's own certificate must come from one (DOC-7)."""
    service = caller.service
    if not any(one.checks_pdf for one in await service.ask(SYSTEM, trusted_authorities)):
        return
    checking = partial(check_certificate, added.certificate, added.carried)
    (found,) = await caller.wait_for(
        service.queues.keys, service.keys.check, checking, service.exchange.now()
    )
    if found.problems:
        raise Refusal("bad_signature", found.problems[0], rule="DOC-7", field="file")
    if found.questions:
        raise status_unknown()
    if (found.holder.tax_id or found.holder.company_tax_id) and not found.holder.speaks_for(tax_id):
        raise not_the_companys(found.holder, tax_id)


def _tax_id_of(context: Context, deal_id: int, side: Side) -> str:
    return party_of(context, account_id_of(context.get(Deal, deal_id), side)).company.tax_id


async def sign_register(caller: Requester, session_id: int, password: str) -> None:
    caller.actor.require(SignRegister.roles)
    await caller.confirm_password(password)
    await _held_key(caller)
    await caller.send_command(SignRegister(session_id))


async def sign_protocol(caller: Requester, purchase_id: int, last_vote_id: int, password: str) -> None:
    caller.actor.require(SignProtocol.roles)
    await caller.confirm_password(password)
    await _held_key(caller)
    await caller.send_command(SignProtocol(purchase_id, last_vote_id))


async def sign_agreement(caller: Requester, agreement_id: int, password: str) -> None:
    caller.actor.require(SignAgreement.roles)
    await caller.ask(show_agreement, agreement_id)
    await caller.confirm_password(password)
    await _held_key(caller)
    await caller.send_command(SignAgreement(agreement_id))


async def sign_award(caller: Requester, case_id: int, ruling_id: int, password: str) -> Moved:
    caller.actor.require(SignAward.roles)
    await caller.confirm_password(password)
    return await caller.send_command(SignAward(case_id, ruling_id, await _held_key(caller)))


async def print_apart(caller: Requester, work: Callable[..., T], *arguments: object) -> T:
    def guarded() -> T:
        with using_keys():
            return work(*arguments)

    return await caller.wait_for(caller.service.queues.documents, guarded)


def _side_to_sign(context: Context, deal_id: int, side: Side | None) -> Side | None:
    """None leaves it to the command to refuse, or to give a repeated request its first answer."""
    try:
        return (
            LoadedContract.of(context, deal_id).side_to_sign(side)
            if context.actor.mode is Mode.TRADE
            else None
        )
    except Refusal:
        return None


def _draw_up(caller: Requester, deal_id: int) -> None:
    exchange, printer = caller.service.exchange, caller.service.printer

    def read(context: Context) -> tuple[Cover, str, Printing]:
        return cover_of(context, deal_id), *draft_contract(context, deal_id, printer.letterhead)

    cover, terms, printing = exchange.read(SYSTEM, read)
    pdf = Upload(f"{number_of_contract(cover.deal_ids[0])}.pdf", printer.workshop.call(printing))
    exchange.execute(StoreContract(deal_id, terms, pdf, cover.basis))


async def _held_key(caller: Requester) -> str:
    """Its fingerprint. It is made when the user first signs."""
    while (fingerprint := await caller.ask(held_fingerprint)) is None:
        user = await caller.ask(show_self)
        await print_apart(caller, give_held_key, caller.service.exchange, user)
    return fingerprint


def give_held_key(exchange: Exchange, user: UserView) -> None:
    certificate = make_held_key(exchange.folder.keys, user.name, user.company or exchange.profile.name)
    exchange.execute(KeepHeldKey(user.id, Upload("certificate.der", certificate.dump())))

"""The register as of any date. The issuer and staff see all its holders, and a holder its own account."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import select

from clearing.securities.register import entries_of, holdings_on, keeps_or_issued, registered
from clearing.securities.tables import RegisterPaper
from clearing.tables import Transfer, TransferKind
from core.base.access import ACCOUNT_USERS, Role
from core.base.money import quantity_of
from core.base.refusal import Refusal, not_found
from core.base.text import _
from core.reference.context import Context
from core.reference.members.parties import PartyView, party_of, party_view, visible_party
from core.store import files
from core.store.files import Download

_EARLIEST = date(2000, 1, 1)


class CertificateHolder(Struct):
    account: str
    name: str
    tax_id: str
    address: str
    quantity: Decimal


class HoldersList(Struct):
    security: str
    day: date
    last_entry: int
    issued: Decimal
    """Less what was annulled. All holdings add up to it."""
    whole: bool
    """False if only the reader's own accounts are listed."""
    holders: list[CertificateHolder]


class RegisterEntry(Struct):
    id: int
    at: datetime
    kind: TransferKind
    quantity: Decimal
    balance: Decimal
    reason: str | None
    has_paper: bool


class RegisterStatement(Struct):
    security: str
    day: date
    party: PartyView
    entries: list[RegisterEntry]


def _past_day(context: Context, day: date | None) -> date:
    if day is not None and not _EARLIEST <= day <= context.today:
        text = _("The date must be from {first} to {last}.", first=_EARLIEST, last=context.today)
        raise Refusal("date_out_of_range", text, field="day")
    return day or context.today


def list_holders(
    context: Context, code: str, day: date | None = None, last_id: int | None = None
) -> HoldersList:
    context.actor.require(ACCOUNT_USERS | {Role.SYSTEM})
    security, day = registered(context, code), _past_day(context, day)
    held, is_whole = holdings_on(context, security, day, last_id), keeps_or_issued(context, security)
    holders = [
        CertificateHolder(
            party.account.code,
            party.company.name,
            party.company.tax_id,
            party.company.address,
            quantity_of(units),
        )
        for account_id, units in held.items()
        if (party := party_of(context, account_id)).is_own(context.actor) or is_whole
    ]
    last = max((one.id for one in entries_of(context, security, day, last_id)), default=0) if is_whole else 0
    return HoldersList(security.code, day, last, quantity_of(sum(held.values())), is_whole, holders)


def show_register_statement(
    context: Context, code: str, account: str, day: date | None = None
) -> RegisterStatement:
    return statement_of(
        context, code, visible_party(context, account, "account").account.id, _past_day(context, day)
    )


def statement_of(context: Context, code: str, account_id: int, day: date) -> RegisterStatement:
    """The caller has checked the reader."""
    security, balance, entries = registered(context, code), 0, []
    with_papers = set(context.session.exec(select(RegisterPaper.transfer_id)))
    for one in entries_of(context, security, day):
        if sign := (one.to_account_id == account_id) - (one.from_account_id == account_id):
            balance += sign * one.units
            entries.append(
                RegisterEntry(
                    one.id,
                    one.at,
                    one.kind,
                    quantity_of(sign * one.units),
                    quantity_of(balance),
                    one.reason,
                    one.id in with_papers,
                )
            )
    return RegisterStatement(security.code, day, party_view(party_of(context, account_id)), entries)


def download_register_paper(context: Context, transfer_id: int) -> Download:
    entry = context.get(Transfer, transfer_id)
    paper = context.session.exec(select(RegisterPaper).where(RegisterPaper.transfer_id == entry.id)).first()
    sides = (entry.from_account_id, entry.to_account_id)
    if paper is None or not (
        context.actor.is_staff or any(party_of(context, one).is_own(context.actor) for one in sides)
    ):
        raise not_found()
    return files.download(context, paper.file_id)

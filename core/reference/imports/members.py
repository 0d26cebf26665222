"""Registering many members at once, without applications."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from msgspec import Struct
from sqlalchemy import tuple_
from sqlmodel import col, select

from core.base.access import Role
from core.base.refusal import Refusal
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
from core.reference.members import client_files
from core.reference.members.admissions import open_markets
from core.reference.members.companies import (
    AdmissionsChanged,
    Details,
    already_a_member,
    checked_details,
    checked_member_code,
    member_code_taken,
)
from core.reference.members.tables import Account, Admission, Business, Member, MemberKind
from core.reference.rulebooks.names import market_name
from core.store.command import Command

MOST_MEMBERS = 300
REQUIRED = ("code", "kind", *client_files.COLUMNS[:3])
OPTIONAL = (*client_files.COLUMNS[3:], "markets")
_KINDS = {MemberKind.BROKER: [_("Broker")], MemberKind.DEALER: [_("Dealer")]}


class MemberEntry(Struct, forbid_unknown_fields=True):
    code: str
    kind: MemberKind
    details: Details
    markets: list[str] | None = None
    """By default all that are open."""


def read_members(data: bytes, country: str) -> ReadFile[MemberEntry]:
    """It blocks: keep it off the event loop."""
    own = {
        "code": headings(_("Code")),
        "kind": headings(_("Kind"), _("Type")),
        "markets": headings(_("Markets")),
    }
    table = read_table(data, REQUIRED, OPTIONAL, aliases={**client_files.HEADINGS, **own})

    def entry(row: Row) -> MemberEntry:
        markets = re.split(r"\s*[,;\n]\s*", row.text("markets")) if row.has("markets") else None
        details = client_files.details_in(row, country)
        return MemberEntry(row.text("code"), word_in(row, "kind", _KINDS), details, markets)

    return read_rows(table, entry, MOST_MEMBERS)


def check_members(context: Context, entries: Sequence[MemberEntry]) -> list[Checked]:
    context.actor.require(ImportMembers.roles)
    check_count(len(entries), MOST_MEMBERS)
    codes = set(context.session.exec(select(Account.code).where(col(Account.client_id).is_(None))))
    companies = set(map(tuple, context.session.exec(select(Member.country, Member.tax_id))))
    opened = open_markets(context)
    named = {name.casefold(): market for market in opened for name in headings(market, market_name(market))}

    def check(entry: MemberEntry) -> Columns:
        code, columns = checked_member_code(entry.code), checked_details(context, entry.details)
        markets = [named.get(one.casefold()) for one in (opened if entry.markets is None else entry.markets)]
        if None in markets:
            raise Refusal("no_such_market", _("No rulebook is in force for this market."), field="markets")
        claim(codes, code, member_code_taken)
        claim(companies, (columns["country"], columns["tax_id"]), already_a_member)
        return {
            "member": {"code": code, "kind": entry.kind, **columns},
            "markets": sorted(set(filter(None, markets))),
        }

    return check_each(entries, check)


class ImportMembers(Command[list[str]]):
    """All or none, each as `RegisterMember` would. Returns their accounts."""

    caption = _("Import members")
    roles = (Role.OPERATOR,)

    entries: list[MemberEntry]

    def preparation(self) -> Callable[[Context], object] | None:
        return partial(check_members, entries=self.entries)

    def run(self, tx: Transaction) -> list[str]:
        rows = all_or_refusal(tx.prepared or check_members(tx, self.entries))
        codes = [row["member"]["code"] for row in rows]
        companies = [(row["member"]["country"], row["member"]["tax_id"]) for row in rows]
        if tx.session.exec(select(Account.id).where(col(Account.code).in_(codes))).first():
            raise member_code_taken()
        if tx.session.exec(
            select(Member.id).where(tuple_(col(Member.country), col(Member.tax_id)).in_(companies))
        ).first():
            raise already_a_member()
        rules = {one.market: one.rules.membership for one in tx.reference.all_in_force(tx.today)}
        for row, code in zip(rows, codes, strict=True):
            member_id = tx.append(Member, **row["member"])
            tx.append(Account, code=code, member_id=member_id)
            for market in row["markets"]:
                tx.append(
                    Admission,
                    member_id=member_id,
                    market=market,
                    business=Business.TRADING_FIRM,
                    depository_account=code if rules[market].needs_depository_account else "",
                    admitted_at=tx.now,
                    annulled=False,
                )
        tx.write_rows()
        tx.emit(AdmissionsChanged())
        return codes

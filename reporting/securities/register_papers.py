"""The signed papers of the register of option certificates (DER-4). A number says what its paper holds."""

from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from msgspec.structs import astuple

from clearing.periods import TRANSFER_NAMES
from clearing.securities.register_queries import list_holders, show_register_statement, statement_of
from core.base.refusal import forbidden
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.parties import visible_party
from core.reference.securities.admission import security_by_code
from core.reference.securities.queries import show_security
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import Block, Column, Facts, Section, Table, print_blocks
from reporting.printing.frame import Frame


def _heading(context: Context, code: str, day: date) -> list[tuple[Text, Any]]:
    view = show_security(context, code)
    return [
        (_("Security"), f"{view.name} ({view.code})"),
        (_("ISIN"), view.isin),
        (_("Issuer"), view.issuer),
        (_("As of"), day),
    ]


class IssueHoldersList(DocumentJob):
    stored_name = "IssueHoldersList"

    security: str
    day: date
    last_entry: int

    @property
    def number(self) -> str:
        return f"HL-{self.security}-{self.day:%Y%m%d}-{self.last_entry}"

    @property
    def title(self) -> Text:
        return _("List of holders")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        found = list_holders(context, self.security, self.day, self.last_entry)
        columns = (
            Column(_("Account"), 16),
            Column(_("Holder"), 28),
            Column(_("Tax number"), 15),
            Column(_("Address"), 28),
            Column(_("Quantity"), 13, figures=True),
        )
        blocks: list[Block] = [
            Section(_("Option certificate")),
            Facts(_heading(context, self.security, self.day)),
            Section(_("Holders")),
            Table(
                columns, [astuple(one) for one in found.holders], (_("Total"), None, None, None, found.issued)
            ),
        ]
        return partial(print_blocks, frame, blocks)

    def filing(self, context: Context) -> Filing:
        issuer = security_by_code(context, self.security).issuer_account_id
        return Filing(DocumentKind.HOLDERS_LIST, Subject.SECURITY.of(self.security), issuer)


class IssueRegisterStatement(DocumentJob):
    stored_name = "IssueRegisterStatement"

    security: str
    account_id: int
    account: str
    day: date
    entries: int

    @property
    def number(self) -> str:
        return f"RS-{self.security}-{self.account}-{self.day:%Y%m%d}-{self.entries}"

    @property
    def title(self) -> Text:
        return _("Statement from the register")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        found = statement_of(context, self.security, self.account_id, self.day)
        entries, party = found.entries[: self.entries], found.party
        columns = (
            Column(_("Date and time"), 16),
            Column(_("Kind"), 28),
            Column(_("Reason"), 30),
            Column(_("Quantity"), 13, figures=True),
            Column(_("Balance"), 13, figures=True),
        )
        own: list[tuple[Text, Any]] = [
            (_("Account"), party.account),
            (_("Holder"), party.name),
            (_("Tax number"), party.tax_id),
            (_("Quantity"), entries[-1].balance if entries else Decimal(0)),
        ]
        blocks: list[Block] = [
            Section(_("Option certificate")),
            Facts([*_heading(context, self.security, self.day), *own]),
            Section(_("Transfers")),
            Table(
                columns,
                [
                    (one.at, TRANSFER_NAMES[one.kind], one.reason, one.quantity, one.balance)
                    for one in entries
                ],
            ),
        ]
        return partial(print_blocks, frame, blocks)

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.REGISTER_STATEMENT, Subject.SECURITY.of(self.security), self.account_id)


def holders_list_to_issue(context: Context, code: str, day: date | None) -> IssueHoldersList:
    if not (found := list_holders(context, code, day)).whole:
        raise forbidden(_("Only the issuer gets the list of all holders."), rule="DER-4")
    return IssueHoldersList(found.security, found.day, found.last_entry)


def register_statement_to_issue(
    context: Context, code: str, account: str, day: date | None
) -> IssueRegisterStatement:
    found, row = show_register_statement(context, code, account, day), visible_party(context, account).account
    return IssueRegisterStatement(found.security, row.id, row.code, found.day, len(found.entries))

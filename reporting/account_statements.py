"""An account's statement for a period, as a signed document."""

from datetime import date
from functools import partial

from clearing.periods import TRANSFER_NAMES, AccountStatement, Period, show_statement, statement_of
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.parties import party_of, visible_party
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import (
    Block,
    Column,
    Facts,
    Figure,
    Figures,
    Note,
    Section,
    Table,
    print_blocks,
)
from reporting.printing.frame import Frame

_COLUMNS = (
    Column(_("Date and time"), 15),
    Column(_("Number"), 10),
    Column(_("Kind"), 20),
    Column(_("About"), 22),
    Column(_("Amount"), 16, figures=True),
    Column(_("Balance"), 17, figures=True),
)


class IssueStatement(DocumentJob):
    """Its number says what it holds, so that asking twice stores one document."""

    stored_name = "IssueStatement"

    account_id: int
    account: str
    period: Period
    lines: int

    @property
    def number(self) -> str:
        return f"ST-{self.account}-{self.period.first_day:%Y%m%d}-{self.period.last_day:%Y%m%d}-{self.lines}"

    @property
    def title(self) -> Text:
        return _("Account statement")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        statement = statement_of(context, party_of(context, self.account_id), self.period, self.lines)
        return partial(print_blocks, frame, _blocks(statement))

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.ACCOUNT_STATEMENT, Subject.DOCUMENT.of(self.number), self.account_id)


def statement_to_issue(
    context: Context, code: str, first_day: date | None, last_day: date | None
) -> IssueStatement:
    statement = show_statement(context, code, first_day, last_day)
    account = visible_party(context, code).account
    return IssueStatement(account.id, account.code, statement.period, len(statement.lines))


def _blocks(statement: AccountStatement) -> list[Block]:
    party, currency = statement.party, statement.currency
    rows = [
        (
            line.at,
            number_of(Subject.TRANSFER.of(line.id)),
            TRANSFER_NAMES[line.kind],
            " · ".join(filter(None, (line.subject and number_of(line.subject), line.reason))),
            line.amount,
            line.balance,
        )
        for line in statement.lines
    ]
    return [
        Section(_("Account")),
        Facts(
            [
                (_("Trading account"), party.account),
                (_("Holder"), party.name),
                (_("Tax number"), party.tax_id),
                (_("Trading participant"), party.member_name),
                (_("First day"), statement.period.first_day),
                (_("Last day"), statement.period.last_day),
            ]
        ),
        Figures(
            [
                Figure(_("Opening balance"), statement.opening, currency),
                Figure(_("Received"), statement.received, currency),
                Figure(_("Paid out"), statement.paid, currency),
                Figure(_("Closing balance"), statement.closing, currency, main=True),
            ]
        ),
        Section(_("Transfers")),
        Table(_COLUMNS, rows) if rows else Note(_("No money moved in this period.")),
    ]

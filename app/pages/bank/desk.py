"""What the bank leaves for an officer's desk."""

from collections.abc import Iterator

from app.pages.task import MOST_OF_A_KIND, Task
from clearing.bank.accounts import list_bank_accounts
from clearing.bank.reconciliation import count_waiting_entries
from clearing.bank.statement_queries import list_statements
from clearing.bank.tables import StatementState, WithdrawalState
from clearing.bank.withdrawal_queries import count_withdrawals, list_withdrawals
from core.base.access import Role
from core.base.text import _
from core.reference.context import Context
from core.store.paging import PageQuery


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role is not Role.CLEARING_OFFICER:
        return
    few = PageQuery(limit=MOST_OF_A_KIND)
    if not list_bank_accounts(context):
        detail = _("Members cannot pay in until there is one.")
        yield Task(_("Bank account"), detail, "/bank", _("Set a bank account"), "/bank/accounts/set", None)
    for statement in list_statements(context, few, StatementState.UNMAPPED).items:
        page = f"/bank/statements/{statement.id}/mapping"
        yield Task(statement.name, statement.number, page, _("Confirm the mapping"), page, None)
    for statement in list_statements(context, few, StatementState.PREVIEW).items:
        page = f"/bank/statements/{statement.id}"
        yield Task(statement.name, statement.number, page, _("Post the statement"), page, None)
    if count := count_waiting_entries(context):
        page, detail = "/bank/entries", _("Waiting: {count}", count=count)
        yield Task(_("Bank entries"), detail, page, _("Place the entries"), page, None)
    for one in list_withdrawals(context, few, [WithdrawalState.REQUESTED]).items:
        if not one.is_own_request:
            page = f"/withdrawals/{one.id}"
            detail = _("Withdrawal {number} of {amount}", number=one.number, amount=one.amount)
            yield Task(one.payee, detail, page, _("Approve the withdrawal"), f"{page}/approve", None)
    if count := count_withdrawals(context, WithdrawalState.APPROVED):
        title, detail = _("Approved withdrawals"), _("Waiting: {count}", count=count)
        yield Task(title, detail, "/withdrawals", _("Export payment orders"), "/bank/batches/new", None)

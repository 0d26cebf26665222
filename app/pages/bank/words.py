"""What the pages call each state, and the class that colours it."""

from clearing.bank.formats.values import Format
from clearing.bank.statement_queries import Outlook
from clearing.bank.tables import Basis, Decision, EntryState, StatementState, WithdrawalState
from core.base.text import Text, _

FORMATS: dict[Format, str] = {
    Format.ONE_C: "1C",
    Format.MT940: "MT940",
    Format.CAMT053: "camt.053",
    Format.TABLE: "CSV / Excel",
}
STATEMENTS = {
    StatementState.UNMAPPED: (_("Needs a mapping"), "warn"),
    StatementState.PREVIEW: (_("Not posted"), "warn"),
    StatementState.POSTING: (_("Being posted"), "info"),
    StatementState.POSTED: (_("Posted"), "good"),
    StatementState.DISCARDED: (_("Discarded"), ""),
    StatementState.REPLACED: (_("Read again by a mapping"), ""),
}
OUTLOOKS = {
    Outlook.BOOKED: (_("Will be booked"), "good"),
    Outlook.WAITS: (_("Will wait for an officer"), "warn"),
    Outlook.REPEAT: (_("Imported before"), ""),
}
ENTRIES = {
    EntryState.BOOKED: (_("Booked"), "good"),
    EntryState.WAITING: (_("Waits for an officer"), "warn"),
    EntryState.WITHDRAWAL: (_("Withdrawal"), "good"),
    EntryState.OWN: (_("The exchange's own"), "info"),
    EntryState.SENT_BACK: (_("Sent back"), "info"),
    EntryState.REVERSED: (_("Reversed by the bank"), ""),
    EntryState.VOID: (_("Left out"), ""),
}
BASES = {
    Basis.CODE: _("By the account code"),
    Basis.PAYER: _("By the payer's tax number or IBAN"),
    Basis.WITHDRAWAL: _("Matches a withdrawal"),
    Basis.REVERSAL: _("Reverses an earlier entry"),
    Basis.OFFICER: _("By an officer's decision"),
    Basis.UNKNOWN_PAYER: _("No account code, and the payer is not known"),
    Basis.SEVERAL_CODES: _("The purpose names several accounts"),
    Basis.SEVERAL_ACCOUNTS: _("The payer's details fit several accounts"),
    Basis.UNKNOWN_PAYMENT: _("Money out that matches no withdrawal"),
    Basis.UNKNOWN_REVERSAL: _("It is not clear which entry this reverses"),
    Basis.MAY_REPEAT: _("It may repeat an entry from another file"),
    Basis.BATCH: _("Several payments that the bank does not tell apart"),
    Basis.FUTURE: _("It is dated after the day on which it was posted"),
    Basis.SPENT: _("The money to take back has been spent"),
    Basis.NOT_SENT_BACK: _("The return to the payer did not go through"),
}
DECISIONS: dict[Decision, tuple[Text, Text]] = {
    Decision.ASSIGN: (
        _("Assign to an account"),
        _("Money in is credited to the account, and money out is charged to it."),
    ),
    Decision.SEND_BACK: (
        _("Return to the payer"),
        _("This requests a payment to the payer, which another officer approves."),
    ),
    Decision.CLOSE_WITHDRAWAL: (_("Match to a withdrawal"), _("The withdrawal is closed as paid.")),
    Decision.OWN: (
        _("Mark as the exchange's own"),
        _("For bank charges, interest and the exchange's own transfers. It is booked with the fees earned."),
    ),
    Decision.VOID: (
        _("Set aside"),
        _("For an entry that moved no money of its own, such as a repeat. It leaves the ledger."),
    ),
    Decision.UNASSIGN: (
        _("Put back in the queue"),
        _("A new transfer undoes the booking, and the entry waits."),
    ),
}
WITHDRAWALS = {
    WithdrawalState.REQUESTED: (_("Awaits approval"), "warn"),
    WithdrawalState.APPROVED: (_("Approved"), "info"),
    WithdrawalState.EXPORTED: (_("Sent to the bank"), "info"),
    WithdrawalState.PAID: (_("Paid"), "good"),
    WithdrawalState.REFUSED: (_("Refused"), "bad"),
    WithdrawalState.CANCELLED: (_("Cancelled"), ""),
    WithdrawalState.REJECTED: (_("Rejected by the bank"), "bad"),
    WithdrawalState.RETURNED: (_("Returned by the bank"), "bad"),
}
STAGES = {
    WithdrawalState.REQUESTED: (_("Withdrawal request"), _("Holder")),
    WithdrawalState.APPROVED: (_("Approval"), _("Clearing officer")),
    WithdrawalState.EXPORTED: (_("Payment order"), _("Clearing officer")),
    WithdrawalState.PAID: (_("Payment by the bank"), _("Bank")),
}
"""A withdrawal's way when all goes well, and who acts at each stage."""

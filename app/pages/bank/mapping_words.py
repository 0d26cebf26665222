"""What the mapping page calls each meaning."""

from clearing.bank.formats.layout.mapping import Effect, Meaning
from clearing.bank.formats.layout.questions import Proof
from core.base.text import _, p_

MEANINGS = {
    Meaning.UNUSED: p_("a column", "Not needed"),
    Meaning.DATE: _("Date of booking"),
    Meaning.OTHER_DATE: _("Another date"),
    Meaning.AMOUNT: _("Amount"),
    Meaning.ACCOUNT_AMOUNT: _("Amount in the account's currency"),
    Meaning.CREDIT: _("Money in"),
    Meaning.DEBIT: _("Money out; a minus takes it back"),
    Meaning.DEBIT_WITH_MINUS: _("Money out, written with a minus"),
    Meaning.DIRECTION: _("Direction of the payment"),
    Meaning.STATUS: _("Status"),
    Meaning.CURRENCY: _("Currency of the amount"),
    Meaning.ACCOUNT_CURRENCY: _("Currency of the account"),
    Meaning.BALANCE: _("Balance after the entry"),
    Meaning.ACCOUNT: _("The statement's own account"),
    Meaning.PURPOSE: _("Purpose of payment"),
    Meaning.REFERENCE: _("The bank's reference"),
    Meaning.DOCUMENT: _("Document number"),
    Meaning.COUNTERPARTY: _("Counterparty"),
    Meaning.TAX_ID: _("The counterparty's tax number"),
    Meaning.IBAN: _("The counterparty's IBAN"),
    Meaning.PAYER: _("Payer"),
    Meaning.PAYER_TAX_ID: _("The payer's tax number"),
    Meaning.PAYER_IBAN: _("The payer's IBAN"),
    Meaning.PAYEE: _("Payee"),
    Meaning.PAYEE_TAX_ID: _("The payee's tax number"),
    Meaning.PAYEE_IBAN: _("The payee's IBAN"),
}
EFFECTS = {
    Effect.BOOKED: _("Booked by the bank"),
    Effect.IN: _("Money in"),
    Effect.OUT: _("Money out"),
    Effect.SKIPPED: _("Not booked: leave out"),
}
MARKS = {None: _("By the file"), ".": "1,234.56", ",": "1.234,56"}
ORDERS = {None: _("By the file"), False: _("Day first"), True: _("Month first")}
PROOFS = {
    Proof.NONE: (_("No balances or totals in the file confirm these sums."), "warn"),
    Proof.SUM: (_("The file's total agrees with these sums, but does not show their directions."), "info"),
    Proof.TURNOVER: (_("The file's totals agree with these sums."), "good"),
    Proof.BALANCES: (_("The file's balances agree with these sums."), "good"),
}

"""Decisions on a deal's performance and contract, on money at the bank, and on custody."""

from app.pages.bank import words as bank_words
from app.pages.custody import words as custody_words
from app.pages.decisions.terms import term_facts
from app.pages.ledger.day import WAITING
from app.pages.performance.facts import movements_in_words
from app.pages.performance.words import STEPS
from app.service.preconditions import Bases, Basis, Facts, Record, id_in
from auctions.tenders.deliveries import DeliverItems
from clearing.bank import withdrawals
from clearing.bank.accounts import SetBankAccount, list_bank_accounts
from clearing.bank.batches import ExportWithdrawals
from clearing.bank.decisions import DecideEntry
from clearing.bank.entry_queries import show_entry
from clearing.bank.orders import CompletePaymentOrder
from clearing.bank.tables import WithdrawalState
from clearing.bank.withdrawal_queries import list_withdrawals, show_withdrawal
from clearing.days.closing import CloseDay
from clearing.days.queries import show_today
from clearing.fees.invoices import PayInvoice, WaiveInvoice
from clearing.fees.queries import show_invoice
from clearing.performance import agreements, endings, steps
from clearing.performance.queries import PerformanceView, show_performance
from clearing.performance.tables import StepKind
from clearing.receipts import pledges
from clearing.receipts.pledge_queries import show_pledge
from clearing.settlement.answers import CancelInstruction, ResendInstruction
from clearing.settlement.queries import show_instruction
from core.base.text import Text, _, joined
from core.reference.context import Context
from core.reference.terms.wording import TermLine, method_in_words
from core.store.paging import LARGEST_PAGE, PageQuery
from reporting.contracts.queries import show_contract
from reporting.contracts.signing import SignContract

_PROPOSALS = (StepKind.TERMS_PROPOSED, StepKind.UNDOING_PROPOSED)


def performance(context: Context, key: str) -> Facts:
    case = show_performance(context, id_in(key))
    moved = [movements_in_words(default) for default in case.defaults]
    return {
        **term_facts(
            "terms", case.terms_in_words or [TermLine(_("Method"), method_in_words(case.terms.method))]
        ),
        "dates.payment": (_("Payment by"), case.terms.payment_due),
        "dates.delivery": (_("Delivery by"), case.terms.delivery_due),
        "paid": (_("Paid"), case.paid),
        "reported": (_("Delivery reported"), case.deal.quantity - case.left_to_deliver),
        "delivered": (_("Delivered"), case.delivered),
        "proposal": (_("Proposed change"), _last(case, *_PROPOSALS)),
        "claim": (_("Default claimed"), _last(case, StepKind.CLAIMED, StepKind.DISMISSED)),
        "objection": (_("Objection to a delivery"), _last(case, StepKind.OBJECTED)),
        "default": (_("What a default would move"), joined(moved, "\n") if moved else None),
    }


def _last(case: PerformanceView, *kinds: StepKind) -> Text | None:
    step = next((step for step in reversed(case.steps) if step.kind in kinds), None)
    return joined([STEPS[step.kind], step.at, *filter(None, [step.note])], " · ") if step else None


def contract(context: Context, key: str) -> Facts:
    shown = show_contract(context, id_in(key))
    return term_facts("terms", shown.terms_in_words) | {
        "lots": (_("Lots"), ", ".join(one.number for one in shown.shared_with)),
        "items": (_("Items"), "\n".join(f"{one.item.name}: {one.price}" for one in shown.items)),
    }


def bank_entry(context: Context, key: str) -> Facts:
    entry = show_entry(context, id_in(key)).entry
    return {
        "state": (_("Status"), bank_words.ENTRIES[entry.state][0]),
        "account": (_("Account"), entry.account),
        "debtor": (_("Who pays"), entry.debtor),
    }


def bank_accounts(context: Context, _key: str) -> Facts:
    return {
        one.iban: (
            joined([one.iban], ""),
            joined(
                [one.bank, one.bic, *filter(None, (one.kbe, one.knp)), _("Yes") if one.in_use else _("No")],
                " · ",
            ),
        )
        for one in list_bank_accounts(context)
    }


def withdrawal(context: Context, key: str) -> Facts:
    detail = show_withdrawal(context, id_in(key))
    return {
        "state": (_("Status"), bank_words.WITHDRAWALS[detail.withdrawal.state][0]),
        "iban": (_("The company's IBAN has changed"), _("Yes") if detail.iban_has_changed else _("No")),
        "bic": (_("BIC"), detail.bic),
        "kbe": (_("KBe"), detail.kbe),
        "knp": (_("KNP"), detail.knp),
    }


def approved_withdrawals(context: Context, _key: str) -> Facts:
    approved = list_withdrawals(context, PageQuery(limit=LARGEST_PAGE), [WithdrawalState.APPROVED]).items
    return {"approved": (_("Approved withdrawals"), ", ".join(one.number for one in approved))}


def invoice(context: Context, key: str) -> Facts:
    return {"payable": (_("To pay"), show_invoice(context, id_in(key)).invoice.payable)}


def clearing_day(context: Context, _key: str) -> Facts:
    waiting = show_today(context).figures.waiting
    return {kind.value: (WAITING[kind][0], count) for kind, count in waiting.items()}


def pledge(context: Context, key: str) -> Facts:
    view = show_pledge(context, id_in(key))
    return {"state": (_("Status"), custody_words.PLEDGES[view.state][0]), "note": (_("Reason"), view.note)}


def instruction(context: Context, key: str) -> Facts:
    view = show_instruction(context, id_in(key))
    return {
        "state": (_("Status"), custody_words.INSTRUCTIONS[view.state][0]),
        "attempt": (_("Attempt"), view.attempt),
    }


PERFORMANCE = Record(performance, ["/performance/*"], ["/performance/*"])


def _deal(*facts: str) -> Basis:
    return Basis(PERFORMANCE, "deal_id", facts)


_WITHDRAWAL = Basis(Record(withdrawal, ["/withdrawals/*"], ["/withdrawals/*"]), "withdrawal_id")
_INVOICE = Basis(Record(invoice, ["/invoices/*"], ["/invoices/*"]), "invoice_id")
_PLEDGE = Basis(Record(pledge, ["/pledges/*"], ["/pledges/*"]), "pledge_id")
_INSTRUCTION = Basis(Record(instruction, ["/settlements/*"], ["/settlements/*"]), "instruction_id")

BASES: Bases = {
    steps.Pay: _deal("terms", "paid"),
    steps.Deliver: _deal("terms", "reported"),
    DeliverItems: _deal("terms", "reported"),
    steps.CommitReceipt: _deal("terms", "reported"),
    steps.ConfirmDelivery: _deal("objection"),
    steps.RejectDelivery: _deal("objection"),
    agreements.ProposeTerms: _deal("terms", "dates", "proposal"),
    agreements.SetTerms: _deal("terms", "dates", "proposal"),
    agreements.ProposeUndoing: _deal("paid", "reported", "proposal"),
    agreements.AcceptProposal: _deal("paid", "reported", "delivered"),
    endings.ClaimDefault: _deal("dates", "paid", "reported"),
    endings.DismissClaim: _deal("claim"),
    endings.ConfirmDefault: _deal(),
    endings.UndoByRuling: _deal("paid", "delivered"),
    SignContract: Basis(Record(contract, ["/contracts/*"], ["/deals/*/contract"]), "deal_id"),
    DecideEntry: Basis(Record(bank_entry, ["/bank/entries/*"], ["/bank/entries/*"]), "entry_id"),
    SetBankAccount: Basis(Record(bank_accounts, ["/bank/accounts/set"], ["/bank/accounts"])),
    withdrawals.ApproveWithdrawal: _WITHDRAWAL,
    withdrawals.RefuseWithdrawal: _WITHDRAWAL,
    withdrawals.CancelWithdrawal: _WITHDRAWAL,
    CompletePaymentOrder: _WITHDRAWAL,
    ExportWithdrawals: Basis(Record(approved_withdrawals, ["/bank/batches/new"], ["/withdrawals"])),
    PayInvoice: _INVOICE,
    WaiveInvoice: _INVOICE,
    CloseDay: Basis(Record(clearing_day, ["/clearing/*/close"], ["/clearing/today"])),
    pledges.ReleasePledge: _PLEDGE,
    pledges.RefusePledgeDemand: _PLEDGE,
    pledges.HandOverPledge: _PLEDGE,
    ResendInstruction: _INSTRUCTION,
    CancelInstruction: _INSTRUCTION,
}

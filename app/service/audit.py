"""Every check that `birzha audit` makes."""

from collections.abc import Iterator

from app.service.definitions import load_definitions
from arbitration.disputes.audit import audit_cases
from auctions.book.audit import audit_books
from auctions.book.derivatives_audit import audit_derivatives
from auctions.book.signatures import audit_signatures
from auctions.placement.audit import audit_placements
from auctions.procurement.audit import audit_auctions
from auctions.repo.audit import audit_repos
from auctions.tenders.audit import audit_purchases
from clearing import debts
from clearing.audit import audit_ledger
from clearing.bank.audit import audit_bank
from clearing.brokers.audit import audit_brokers
from clearing.days.audit import audit_days
from clearing.fees.audit import audit_fees
from clearing.netting.audit import audit_nettings
from clearing.performance.audit import audit_performances
from clearing.receipts.audit import audit_receipts
from clearing.securities.audit import audit_securities
from clearing.settlement.audit import audit_settlement
from core.reference.context import Context
from core.store.audit import audit_waiting_work
from core.store.files import audit_files
from core.store.journal import audit_journal
from core.store.vouching import audit_watched_rows
from reporting.documents import audit_documents
from reporting.results.audit import audit_results
from reporting.signables.audit import audit_national_signatures


def faults(context: Context, trusted_pem: bytes) -> Iterator[str]:
    load_definitions()
    checks = {
        "journal": audit_journal(context.session.connection()),
        "watched rows": audit_watched_rows(context.session),
        "waiting work": audit_waiting_work(context.session),
        "ledger": audit_ledger(context.session),
        "auctions": audit_auctions(context),
        "purchases": audit_purchases(context),
        "books": audit_books(context.session),
        "performance": audit_performances(context),
        "bank": audit_bank(context),
        "receipts": audit_receipts(context),
        "securities": audit_securities(context),
        "placements": audit_placements(context),
        "repos": audit_repos(context),
        "derivatives": audit_derivatives(context),
        "nettings": audit_nettings(context),
        "settlement": audit_settlement(context),
        "fees": audit_fees(context),
        "brokers": audit_brokers(context),
        "debts": debts.audit_debts(context),
        "cases": audit_cases(context),
        "signatures": audit_signatures(context),
        "days": audit_days(context),
        "results": audit_results(context),
        "files": audit_files(context.session),
        "national signatures": audit_national_signatures(context),
        "documents": audit_documents(context, trusted_pem),
    }
    for name, check in checks.items():
        try:
            yield from check
        except Exception as error:
            # A row can be edited into something that does not even load.
            yield f"{name}: the check could not be completed: {error}"

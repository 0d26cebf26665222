"""The packages put together: one database, one clock and one writer. Nothing here knows HTTP."""

from collections.abc import Callable, Collection, Iterator
from datetime import datetime, timedelta
from functools import cached_property, partial
from typing import Concatenate, ParamSpec, Self, TypeVar

from sqlalchemy import Engine, inspect
from sqlmodel import Session, select

from app.folder import DataFolder
from arbitration.disputes import enforcement, panel
from arbitration.disputes.audit import audit_cases
from arbitration.disputes.rulings import CaseDecided
from arbitration.incidents.handling import log_outage
from arbitration.membership import decisions as membership
from arbitration.sanctions.proceedings import SanctionDecided
from arbitration.surveillance import alerts
from auctions.book import days
from auctions.book.audit import audit_books
from auctions.book.floor import Floor
from auctions.book.signatures import audit_signatures
from auctions.book.watching import announce_states
from auctions.derivatives import marking
from auctions.derivatives.audit import audit_derivatives
from auctions.derivatives.calls import OnlyClosingAllowed
from auctions.direct.negotiations import lapse_offers
from auctions.listing import levels
from auctions.placement import payments
from auctions.placement.audit import audit_placements
from auctions.placement.course import advance
from auctions.placement.moves import PlacementDue, PlacementEnded, cancel_halted, cancel_interrupted
from auctions.pledges import sales as pledge_sales
from auctions.procurement.audit import audit_auctions
from auctions.procurement.interruptions import follow_halt, interrupt_auctions
from auctions.procurement.moves import AuctionMoved
from auctions.repo import course as repos
from auctions.repo import orders as repo_orders
from auctions.repo.audit import audit_repos
from auctions.repo.changes import SecondLegChanged
from clearing import debts
from clearing.audit import audit_ledger
from clearing.bank.audit import audit_bank
from clearing.days.audit import audit_days
from clearing.days.closing import DayClosed, DayClosing, close_at_midnight
from clearing.deals import DealRegistered
from clearing.fees import charges, invoices
from clearing.fees.audit import audit_fees
from clearing.ledger import Ledger
from clearing.netting import course as nettings
from clearing.netting.audit import audit_nettings
from clearing.performance import opening
from clearing.performance.audit import audit_performances
from clearing.performance.moves import PerformanceEnded, follow_settlement
from clearing.performance.reminders import remind
from clearing.receipts.audit import audit_receipts
from clearing.receipts.pledges import follow_handover
from clearing.securities import failures, payouts
from clearing.securities.audit import audit_securities
from clearing.securities.register import credit_issue
from clearing.settlement.audit import audit_settlement
from clearing.settlement.instructions import InstructionEnded
from core.access import SYSTEM, Actor
from core.clock import Clock
from core.days import DayEnded
from core.files import audit_files
from core.instruments.listing import Specified
from core.members import second_factor  # noqa: F401  Its table is copied with the others.
from core.members.applications import ApplicationDecided
from core.members.companies import AdmissionsChanged
from core.members.restrictions import MemberRestricted, follow_admissions
from core.outages import HaltLasts, Outage
from core.reference import Profile, ReferenceChanged
from core.securities.admission import SecurityAdmitted
from core.sessions.halts import LimitWidened
from core.sessions.schedule import SessionClosing, SessionOpened, follow_reference
from core.sessions.status import StatusChanged
from core.store.command import Command, Outcome
from core.store.context import Context, Reading
from core.store.journal import audit_journal
from core.store.sequencer import Sequencer
from core.store.shared import SharedWriter
from core.store.tables import JournalHead
from core.store.transaction import Reactions, Transaction
from core.store.writer import Look, Writer
from reporting import news, open_data  # noqa: F401  The audit must know every sealed table.
from reporting.contracts import signing as contracts
from reporting.contracts.document import promise_contract, promise_duplicate
from reporting.deal_reports import promise_reports, promise_session_reports
from reporting.decisions.admissions import promise_decision
from reporting.decisions.awards import promise_award
from reporting.decisions.sanctions import promise_sanction
from reporting.documents import audit_documents
from reporting.invoices import promise_invoice
from reporting.protocols import promise_protocol
from reporting.regulator import filing
from reporting.regulator.form import promise_form
from reporting.results import publishing
from reporting.results.audit import audit_results
from reporting.results.files import promise_results
from reporting.securities import papers
from reporting.securities.net_statements import promise_statement
from reporting.signing.keys import ca_certificate

P = ParamSpec("P")
T = TypeVar("T")
Query = Callable[Concatenate[Context, P], T]

REACTIONS: Reactions = {
    DealRegistered: [
        opening.open_for_deal,
        charges.charge_for_deal,
        promise_reports,
        papers.promise_for_deal,
        publishing.follow_deal,
    ],
    Outage: [log_outage, interrupt_auctions, cancel_interrupted],
    HaltLasts: [follow_halt, cancel_halted],
    AdmissionsChanged: [follow_admissions],
    ApplicationDecided: [promise_decision],
    CaseDecided: [promise_award],
    SanctionDecided: [promise_sanction],
    debts.DebtPaid: [repos.follow_debt],
    ReferenceChanged: [follow_reference],
    Specified: [days.open_new_book],
    SessionOpened: [days.open_books],
    SessionClosing: [
        days.close_books,
        charges.take_session_fees,
        lapse_offers,
        repo_orders.lapse_orders,
        nettings.open_for_session,
        opening.open_for_session,
        promise_session_reports,
        publishing.follow_session,
    ],
    StatusChanged: [days.wake_books, announce_states],
    LimitWidened: [days.widen_limit],
    DayEnded: [
        remind,
        invoices.follow_days,
        enforcement.follow_days,
        debts.follow_days,
        close_at_midnight,
        filing.follow_days,
        payouts.follow_days,
        levels.follow_days,
        panel.follow_days,
        membership.follow_days,
        alerts.follow_days,
    ],
    DayClosing: [marking.close_day],
    OnlyClosingAllowed: [days.remove_orders_on_margin],
    SecurityAdmitted: [credit_issue],
    DayClosed: [publishing.publish_day],
    PerformanceEnded: [publishing.follow_performance],
    publishing.ResultsPublished: [promise_results],
    publishing.DealsChanged: [filing.follow_deals],
    publishing.DealAnnulled: [open_data.follow_annulment],
    filing.ReportApproved: [promise_form],
    AuctionMoved: [open_data.follow_auction, promise_protocol],
    contracts.PartiesSigned: [promise_contract],
    contracts.ContractSigned: [open_data.follow_contract],
    contracts.DuplicateAsked: [promise_duplicate],
    invoices.InvoiceIssued: [promise_invoice],
    InstructionEnded: [
        follow_settlement,
        follow_handover,
        failures.follow_settlement,
        repos.follow_settlement,
        payments.follow_settlement,
    ],
    MemberRestricted: [days.remove_orders_of_restricted, repo_orders.remove_orders_of_restricted],
    PlacementDue: [advance],
    PlacementEnded: [pledge_sales.follow_ending, papers.promise_for_placement],
    payments.FillPaid: [pledge_sales.follow_payment],
    failures.DealFailed: [publishing.follow_failure],
    repos.RepoDefaulted: [publishing.follow_repo_default],
    SecondLegChanged: [papers.promise_for_change],
    nettings.NettingOpened: [promise_statement, papers.promise_for_netting],
}


class Exchange:
    def __init__(
        self,
        folder: DataFolder,
        engine: Engine,
        clock: Clock,
        longest_silence: timedelta | None = None,
        relayed: Collection[type] | None = None,
    ) -> None:
        """With the kinds of event that are `relayed` to standbys, it shares PostgreSQL with other
        processes.
        """
        self.folder = folder
        self.engine = engine
        self.clock = clock
        sequencer = partial(Sequencer, engine, clock, REACTIONS, longest_silence=longest_silence)
        self.writer: Writer = (
            sequencer() if relayed is None else SharedWriter(engine, sequencer, folder.site_secret(), relayed)
        )

    def __enter__(self) -> Self:
        self.writer.start()
        # Loaded now, so that the first order does not wait for it.
        if self.writer.is_here and stored_profile(self.engine) is not None:
            self.execute(_load_books)
        return self

    def __exit__(self, *_exception: object) -> None:
        self.writer.stop()

    @cached_property
    def profile(self) -> Profile:
        return self.read(SYSTEM, lambda context: context.reference.profile)

    def execute(
        self, command: Command[Outcome] | Look[Outcome], user_id: int | None = None, key: str | None = None
    ) -> Outcome:
        """Blocks until the command is committed. Raises its `Refusal`."""
        return self.writer.submit(command, user_id, key).result()

    def read(self, actor: Actor, query: Query[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        with Session(self.engine, autoflush=False) as session:
            return query(Reading(session, actor, self.clock.now()), *args, **kwargs)

    def audit(self) -> list[str]:
        """Every fault found in one snapshot of the database. It works while the exchange is trading."""
        return self.read(SYSTEM, lambda context: list(_faults(context, ca_certificate(self.folder.keys))))


def _load_books(tx: Transaction) -> None:
    tx.memory(Floor)
    tx.memory(Ledger)


def _faults(context: Context, trusted_pem: bytes) -> Iterator[str]:
    checks = {
        "journal": audit_journal(context.session.connection()),
        "ledger": audit_ledger(context.session),
        "auctions": audit_auctions(context),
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
        "debts": debts.audit_debts(context),
        "cases": audit_cases(context),
        "signatures": audit_signatures(context),
        "days": audit_days(context),
        "results": audit_results(context),
        "files": audit_files(context.session),
        "documents": audit_documents(context, trusted_pem),
    }
    for name, check in checks.items():
        try:
            yield from check
        except Exception as error:
            # A row can be edited into something that does not even load.
            yield f"{name}: the check could not be completed: {error}"


def stored_profile(engine: Engine) -> Profile | None:
    """None if no exchange was founded in this database."""
    if not inspect(engine).has_table(Profile.__table__.name):
        return None
    with Session(engine) as session:
        return session.exec(select(Profile)).first()


def last_alive_at(engine: Engine) -> datetime:
    with Session(engine) as session:
        return session.exec(select(JournalHead.alive_at)).one()

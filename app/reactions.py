"""Who reacts to each event, in order, inside the command that emits it."""

from arbitration.disputes import enforcement, panel
from arbitration.disputes.rulings import CaseDecided
from arbitration.incidents.handling import log_outage
from arbitration.membership import decisions as membership
from arbitration.sanctions.proceedings import SanctionDecided
from arbitration.surveillance import alerts
from auctions.book import days
from auctions.book.watching import announce_states
from auctions.derivatives import marking
from auctions.derivatives.calls import OnlyClosingAllowed
from auctions.direct.negotiations import lapse_offers
from auctions.listing import levels
from auctions.placement import payments
from auctions.placement.course import advance
from auctions.placement.moves import PlacementDue, PlacementEnded, cancel_halted, cancel_interrupted
from auctions.pledges import sales as pledge_sales
from auctions.procurement.interruptions import follow_halt, interrupt_auctions
from auctions.procurement.moves import AuctionMoved
from auctions.repo import course as repos
from auctions.repo import income as repo_income
from auctions.repo import orders as repo_orders
from auctions.repo.changes import SecondLegChanged
from clearing import debts
from clearing.days.closing import DayClosed, DayClosing, close_at_midnight
from clearing.deals import DealRegistered
from clearing.fees import charges, invoices
from clearing.netting import course as nettings
from clearing.performance import opening, owing
from clearing.performance.moves import PerformanceEnded, follow_settlement
from clearing.performance.reminders import remind
from clearing.receipts.pledges import follow_handover
from clearing.securities import failures, payouts
from clearing.securities.register import credit_issue
from clearing.settlement.instructions import InstructionEnded
from core.days import DayEnded
from core.instruments.listing import Specified
from core.members.applications import ApplicationDecided
from core.members.companies import AdmissionsChanged
from core.members.restrictions import MemberRestricted, follow_admissions
from core.outages import HaltLasts, Outage
from core.reference import ReferenceChanged
from core.securities.admission import SecurityAdmitted
from core.sessions.halts import LimitWidened
from core.sessions.schedule import SessionClosing, SessionOpened, follow_reference
from core.sessions.status import StatusChanged
from core.store.transaction import Reactions
from reporting import open_data
from reporting.contracts import signing as contracts
from reporting.contracts.document import promise_contract, promise_duplicate
from reporting.deal_reports import promise_reports, promise_session_reports
from reporting.decisions.admissions import promise_decision
from reporting.decisions.awards import promise_award
from reporting.decisions.sanctions import promise_sanction
from reporting.invoices import promise_invoice
from reporting.protocols import promise_protocol
from reporting.regulator import filing
from reporting.regulator.form import promise_form
from reporting.results import publishing
from reporting.results.files import promise_results
from reporting.securities import papers
from reporting.securities.net_statements import promise_statement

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
    debts.DebtPaid: [repos.follow_debt, owing.follow_debt],
    ReferenceChanged: [follow_reference],
    Specified: [days.open_new_book],
    SessionOpened: [days.open_books],
    SessionClosing: [
        days.cancel_orders,
        charges.take_session_fees,
        lapse_offers,
        repo_orders.lapse_orders,
        nettings.open_for_session,
        opening.open_for_session,
        promise_session_reports,
        publishing.follow_session,
        days.close_books,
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
    payouts.HoldersFixed: [repo_income.note_income],
    payouts.HoldersPaid: [repo_income.pass_income],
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

"""Who reacts to each event, in order, inside the command that emits it."""

from arbitration.disputes import enforcement, panel
from arbitration.disputes.rulings import CaseDecided
from arbitration.incidents.handling import log_outage
from arbitration.membership import decisions as membership
from arbitration.sanctions.proceedings import SanctionDecided
from arbitration.surveillance import alerts
from auctions.book import days
from auctions.book.execution import OrdersMoved
from auctions.book.watching import announce_states
from auctions.derivatives import marking
from auctions.derivatives.calls import OnlyClosingAllowed
from auctions.direct.negotiations import lapse_offers
from auctions.fix.reporting import report_moves
from auctions.listing import levels
from auctions.placement import payments
from auctions.placement.halts import give_back_halted_time
from auctions.placement.lifecycle import advance
from auctions.placement.moves import PlacementDue, PlacementEnded, cancel_interrupted
from auctions.pledges import sales as pledge_sales
from auctions.procurement.applications import Admitting, Applying, Deciding
from auctions.procurement.complaints import ComplaintChanged
from auctions.procurement.interruptions import interrupt_auctions, interrupt_halted_auctions
from auctions.procurement.moves import AuctionMoved
from auctions.repo import income as repo_income
from auctions.repo import lifecycle as repos
from auctions.repo import orders as repo_orders
from auctions.repo.changes import SecondLegChanged
from auctions.search.indexing import index_announced
from auctions.tenders import admission, awards
from auctions.tenders.applying import bar_defaulter
from auctions.tenders.committee import leave_to_committee
from clearing import debts
from clearing.brokers import commissions
from clearing.days.closing import DayClosed, DayClosing, close_at_midnight
from clearing.deals import DealRegistered
from clearing.fees import charges, invoices
from clearing.netting import lifecycle as nettings
from clearing.performance import opening, owing
from clearing.performance.endings import DefaultConfirmed
from clearing.performance.moves import PerformanceEnded, record_settlement
from clearing.performance.reminders import remind
from clearing.receipts.pledges import record_handover
from clearing.securities import failures, payouts
from clearing.securities.register import credit_issue
from clearing.settlement.instructions import InstructionEnded, ObligationSettled
from core.reference.data import ReferenceChanged
from core.reference.days import DayEnded
from core.reference.instruments.listing import InstrumentAdded, Specified
from core.reference.members.applications import ApplicationDecided
from core.reference.members.companies import AdmissionsChanged
from core.reference.members.restrictions import MemberRestricted, forget_restrictions
from core.reference.outages import HaltEnded, HaltLasts, Outage
from core.reference.securities.admission import SecurityAdmitted
from core.reference.sessions.halts import LimitWidened
from core.reference.sessions.schedule import (
    SessionClosing,
    SessionOpened,
    reschedule_markets,
    schedule_market,
)
from core.reference.sessions.status import StatusChanged
from core.store.transaction import Named, Reactions
from reporting import member_events, open_data
from reporting.admission_protocols import enqueue_admission_protocol
from reporting.contracts import signing as contracts
from reporting.contracts.document import enqueue_contract, enqueue_duplicate
from reporting.corrections.notices import enqueue_notice
from reporting.deal_reports import enqueue_reports, enqueue_session_reports
from reporting.decisions.admissions import enqueue_decision
from reporting.decisions.agreements import draw_up_for_admitted
from reporting.decisions.awards import enqueue_award
from reporting.decisions.sanctions import enqueue_sanction
from reporting.invoices import enqueue_invoice
from reporting.protocols import enqueue_protocol
from reporting.regulator import filing
from reporting.regulator.form import enqueue_form
from reporting.results import publishing
from reporting.results.files import enqueue_results
from reporting.securities import papers
from reporting.securities.net_statements import enqueue_statement
from reporting.signables.applications import require_signed_application, require_signed_membership

REACTIONS: Reactions = {
    DealRegistered: [
        opening.open_for_deal,
        charges.charge_for_deal,
        enqueue_reports,
        papers.enqueue_for_deal,
        publishing.review_for_late_deal,
        member_events.record_deal,
    ],
    OrdersMoved: [report_moves],
    Outage: [log_outage, interrupt_auctions, cancel_interrupted],
    HaltLasts: [interrupt_halted_auctions],
    HaltEnded: [give_back_halted_time],
    AdmissionsChanged: [forget_restrictions],
    ApplicationDecided: [require_signed_membership, enqueue_decision, draw_up_for_admitted],
    CaseDecided: [enqueue_award],
    SanctionDecided: [enqueue_sanction],
    debts.DebtPaid: [repos.record_debt_payment, owing.record_debt_payment],
    ReferenceChanged: [reschedule_markets],
    InstrumentAdded: [schedule_market],
    Specified: [days.open_new_book],
    SessionOpened: [days.open_books],
    SessionClosing: [
        Named("quotes", days.note_closing_quotes),
        Named("orders", days.cancel_orders),
        Named("fees", charges.take_session_fees),
        Named("offers", lapse_offers),
        Named("repo_orders", repo_orders.lapse_orders),
        Named("nettings", nettings.open_for_session),
        Named("performances", opening.open_for_session),
        Named("reports", enqueue_session_reports),
        Named("results", publishing.review_for_session),
        Named("books", days.close_books),
    ],
    StatusChanged: [days.wake_books, announce_states],
    LimitWidened: [days.widen_limit],
    DayEnded: [
        Named("reminders", remind),
        Named("invoices", invoices.collect_and_issue_invoices),
        Named("awards", enforcement.enforce_waiting_awards),
        Named("debts", debts.collect_due_debts),
        Named("clearing_day", close_at_midnight),
        Named("regulator", filing.draft_due_reports),
        Named("payouts", payouts.pay_what_falls_due),
        Named("listing", levels.flag_idle_securities),
        Named("panels", panel.review_seats),
        Named("applications", membership.fulfil_granted_applications),
        Named("surveillance", alerts.enqueue_review),
    ],
    DayClosing: [marking.close_day],
    OnlyClosingAllowed: [days.remove_orders_on_margin],
    payouts.HoldersFixed: [repo_income.note_income],
    payouts.HoldersPaid: [repo_income.pass_income],
    SecurityAdmitted: [credit_issue],
    DayClosed: [publishing.publish_day, commissions.charge_for_day],
    PerformanceEnded: [publishing.mark_unperformed, open_data.release_ending],
    publishing.ResultsPublished: [enqueue_results],
    publishing.DealsChanged: [filing.redraft_changed_reports],
    publishing.DealAnnulled: [open_data.release_annulment, commissions.refund_for_deal],
    publishing.FailureRecorded: [member_events.record_failure, enqueue_notice],
    filing.ReportApproved: [enqueue_form],
    AuctionMoved: [
        awards.open_award,
        open_data.release_auction,
        enqueue_protocol,
        index_announced,
        member_events.record_move,
    ],
    Applying: [bar_defaulter],
    Deciding: [leave_to_committee],
    Admitting: [require_signed_application],
    admission.AdmissionFiled: [enqueue_admission_protocol],
    ComplaintChanged: [open_data.release_complaint],
    awards.PricesSpread: [contracts.refuse_late_spread],
    awards.AwardChanged: [open_data.release_award],
    DefaultConfirmed: [awards.register_default],
    contracts.PartiesSigned: [enqueue_contract],
    contracts.ContractSigned: [open_data.release_contract],
    contracts.DuplicateAsked: [enqueue_duplicate],
    invoices.InvoiceIssued: [enqueue_invoice],
    InstructionEnded: [
        record_settlement,
        record_handover,
        failures.record_failed_delivery,
        repos.record_leg_settlement,
        payments.record_fill_settlement,
    ],
    ObligationSettled: [nettings.go_on_after_link],
    MemberRestricted: [days.remove_orders_of_restricted, repo_orders.remove_orders_of_restricted],
    PlacementDue: [pledge_sales.call_off_before_next_stage, advance],
    invoices.InvoiceClosed: [pledge_sales.call_off_paid_sales],
    PlacementEnded: [pledge_sales.pledge_unsold_again, papers.enqueue_for_placement],
    payments.FillPaid: [pledge_sales.apply_proceeds],
    failures.DealFailed: [publishing.mark_failed],
    repos.RepoDefaulted: [publishing.mark_defaulted],
    SecondLegChanged: [papers.enqueue_for_change],
    nettings.NettingRedone: [enqueue_statement],
    nettings.NettingOpened: [enqueue_statement, papers.enqueue_for_netting],
}

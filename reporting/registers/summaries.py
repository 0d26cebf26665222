"""One signed summary of a member's deals in a session's books."""

from collections.abc import Collection
from functools import partial

from sqlmodel import col, func, select

from auctions.book_days import BookDay
from clearing.deals import in_book_of
from clearing.tables import Deal
from core.base.access import MEMBER_STAFF
from core.base.ids import present
from core.base.refusal import conflict
from core.base.subjects import Subject, number_of
from core.base.text import Text, _, joined
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Specification
from core.reference.members.companies import visible_member
from core.reference.members.tables import Account, Member
from core.reference.rulebooks.schema import Rulebook
from core.reference.sessions.tables import SessionState, TradingSession
from core.reference.terms.figures import usual_terms_of
from core.reference.terms.wording import FIGURES_PREVAIL, terms_in_words
from core.store.command import Command
from reporting.deal_lines import deal_lines, deals_where
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import Block, Column, Facts, Note, Section, Table, print_blocks
from reporting.printing.frame import Frame, in_three_lines
from reporting.registers.own_deals import own_table, touching
from reporting.registers.tables import ReportChoice

# Every member then waits for its summary, and typesetting a row takes longer than signing the file.
_ROWS_AFTER_A_BUSY_SESSION = 50
_TERMS = (
    Column(_("Goods"), 15),
    Column(_("Payment and delivery"), 55),
    Column(_("Notes and other terms"), 30),
)


class ChooseReports(Command[None]):
    """A report on a single deal can be had on request either way."""

    caption = _("Choose the reports")
    roles = MEMBER_STAFF

    summary: bool

    def run(self, tx: Transaction) -> None:
        tx.session.merge(ReportChoice(member_id=present(tx.actor.member_id), summary=self.summary))


class IssueSummary(DocumentJob):
    stored_name = "IssueSummary"

    session_id: int
    member: str

    @property
    def number(self) -> str:
        return f"{number_of(f'session:{self.session_id}')}-M-{self.member}"

    @property
    def title(self) -> Text:
        return _("Summary report on exchange deals")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        member = context.session.exec(select(Member).where(Member.code == self.member)).one()
        accounts = context.session.exec(select(Account).where(Account.member_id == member.id)).all()
        own = (in_book_of(context, self.session_id), touching(accounts))
        traded = select(Specification).where(
            col(Specification.id).in_(select(Deal.specification_id).where(*own))
        )
        usual = usual_terms_of(_rulebook_of(context, self.session_id))
        most_printed = _ROWS_AFTER_A_BUSY_SESSION if is_busy(context, self.session_id) else None
        terms = [
            (
                one.name,
                in_three_lines(
                    joined([line.text for line in terms_in_words(one.settlement or usual)], " "),
                    context.reference.document_languages,
                ),
                "\n".join(filter(None, (one.delivery_terms, one.payment_terms))),
            )
            for one in context.session.exec(traded.order_by(col(Specification.id)))
        ]
        parts: list[Block] = [
            *session_heading(context, self.session_id),
            Facts([(_("Trading participant"), member.name), (_("Exchange identifier"), member.code)]),
            Section(_("Deals")),
            own_table(deal_lines(context, deals_where(*own)), accounts, most_printed),
            Note(_("Sums are in {currency}, with VAT.", currency=context.reference.currency)),
        ]
        if terms:
            parts += [Section(_("Terms")), Table(_TERMS, terms), *([Note(FIGURES_PREVAIL)] if usual else [])]
        return partial(print_blocks, frame, parts, landscape=True)

    def filing(self, context: Context) -> Filing:
        own = context.session.exec(select(Account.id).where(Account.code == self.member)).one()
        return Filing(DocumentKind.SESSION_SUMMARY, Subject.SESSION.of(self.session_id), own)


def _rulebook_of(context: Context, session_id: int) -> Rulebook:
    return context.reference.versions[present(context.get(TradingSession, session_id).rulebook_id)].rules


def is_busy(context: Context, session_id: int) -> bool:
    """Whether it has too many deals for a report on each to be signed unasked."""
    book = _rulebook_of(context, session_id).book
    deals = select(func.sum(BookDay.deals)).where(BookDay.session_id == session_id)
    return book is not None and (context.session.exec(deals).one() or 0) > book.most_deals_with_reports


def summarised_members(context: Context, session_id: int, account_ids: Collection[int]) -> dict[int, str]:
    """The codes of those that get a summary instead of reports, by the ids of these accounts."""
    if not is_busy(context, session_id):
        return summary_takers(context, account_ids)
    query = select(Account.id, Member.code).join(Member).where(col(Account.id).in_(account_ids))
    return dict(context.session.exec(query).all())


def session_heading(context: Context, session_id: int) -> list[Block]:
    session = context.get(TradingSession, session_id)
    return [
        Section(_("Session")),
        Facts([(_("Opening"), session.opens_at), (_("Closing"), session.closes_at)]),
    ]


def closed_session(context: Context, session_id: int) -> TradingSession:
    session = context.get(TradingSession, session_id)
    if session.state is not SessionState.CLOSED:
        raise conflict("session_not_closed", _("The session has not closed."), rule="DOC-2")
    return session


def summary_to_issue(context: Context, session_id: int, member: str = "") -> IssueSummary:
    """Staff name the member."""
    own = context.get(Member, context.actor.member_id).code if context.actor.member_id else ""
    code = visible_member(context, member or own, "member").code
    return IssueSummary(closed_session(context, session_id).id, code)


def summary_takers(context: Context, among: Collection[int] | None = None) -> dict[int, str]:
    """Their codes, by the ids of their accounts."""
    query = select(Account.id, Member.code).join(Member).join(ReportChoice).where(col(ReportChoice.summary))
    query = query if among is None else query.where(col(Account.id).in_(among))
    return dict(context.session.exec(query).all())


def takes_summary(context: Context) -> bool:
    context.actor.require(MEMBER_STAFF)
    choice = context.session.get(ReportChoice, context.actor.member_id)
    return bool(choice and choice.summary)

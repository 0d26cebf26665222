"""Whether a document has been annulled, corrected or replaced since it was issued, and by what."""

from collections.abc import Callable
from datetime import date
from enum import StrEnum
from typing import Any

from msgspec import Struct
from sqlmodel import col, or_, select

from clearing.deals import Side, in_book_of
from clearing.failures import DealFailure, Failure
from clearing.performance.tables import Step, StepKind
from clearing.tables import Deal
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.tables import Account
from reporting.contracts.sharing import cover_of
from reporting.corrections.notices import IssueAnnulmentNotice, annulment_of
from reporting.documents import Document
from reporting.documents import DocumentKind as Kind
from reporting.regulator.queries import replacement_of
from reporting.regulator.tables import Report
from reporting.results.publishing import latest_publication
from reporting.results.queries import number_of_results
from reporting.securities.net_statements import latest_statement
from reporting.securities.papers import papers_of

_MOST_NAMED = 10


class ChangeKind(StrEnum):
    ANNULLED = "annulled"
    CORRECTED = "corrected"
    REPLACED = "replaced"


class DocumentChange(Struct):
    kind: ChangeKind
    by: list[str]
    """The numbers of the documents that say so. Empty where the parties have agreed on other terms."""
    text: Text


def change_of(context: Context, document: Document) -> DocumentChange | None:
    find = _FINDERS.get(document.kind)
    return find(context, document) if find else None


def deal_change(context: Context, deal_id: int) -> DocumentChange | None:
    """It holds for all of a deal's documents."""
    if (failure := annulment_of(context, deal_id)) is None:
        return None
    number = IssueAnnulmentNotice(deal_id).number
    if failure.fate is DealFailure.ANNULLED:
        text = _(
            "The deal was annulled on {moment}, as the notice {number} says.",
            moment=failure.at,
            number=number,
        )
        return DocumentChange(ChangeKind.ANNULLED, [number], text)
    text = _(
        "A part of the deal was annulled on {moment}, as the notice {number} says.",
        moment=failure.at,
        number=number,
    )
    return DocumentChange(ChangeKind.CORRECTED, [number], text)


def _key(document: Document) -> int:
    return int(document.subject.partition(":")[2])


def _replaced_by(number: str) -> DocumentChange:
    return DocumentChange(
        ChangeKind.REPLACED, [number], _("It has been replaced by {number}.", number=number)
    )


def _unless_latest(document: Document, number: str) -> DocumentChange | None:
    return None if number == document.number else _replaced_by(number)


def _of_deal(context: Context, document: Document) -> DocumentChange | None:
    return deal_change(context, _key(document)) or _by_agreement(context, document, [_key(document)])


def _by_agreement(context: Context, document: Document, deal_ids: list[int]) -> DocumentChange | None:
    later = (col(Step.deal_id).in_(deal_ids), Step.kind == StepKind.TERMS_CHANGED, Step.seq > document.seq)
    moment = context.session.exec(select(Step.at).where(*later).order_by(col(Step.id).desc())).first()
    if moment is None:
        return None
    text = _("The parties agreed on other terms of payment or delivery on {moment}.", moment=moment)
    return DocumentChange(ChangeKind.CORRECTED, [], text)


def _of_contract(context: Context, document: Document) -> DocumentChange | None:
    deal_ids = cover_of(context, _key(document)).deal_ids
    if not deal_ids[1:]:
        return _of_deal(context, document)
    return _with_annulled(context, col(Deal.id).in_(deal_ids)) or _by_agreement(context, document, deal_ids)


def _of_paper(context: Context, document: Document) -> DocumentChange | None:
    side = Side.BUYER if "-XB" in document.number else Side.SELLER
    latest = [one.number for one in papers_of(context, context.get(Deal, _key(document))) if one.side is side]
    return deal_change(context, _key(document)) or _unless_latest(
        document, latest[0] if latest else document.number
    )


def _with_annulled(context: Context, *conditions: Any) -> DocumentChange | None:
    failed = select(Failure.deal_id).join(Deal).where(Failure.fate != DealFailure.DEFAULTED, *conditions)
    ids = context.session.exec(failed.order_by(col(Failure.deal_id)).limit(_MOST_NAMED + 1)).all()
    numbers = [IssueAnnulmentNotice(one).number for one in ids[:_MOST_NAMED]]
    named = ", ".join([*numbers, *(["…"] if ids[_MOST_NAMED:] else [])])
    text = _("Deals in it have been annulled, in whole or in part, by: {numbers}.", numbers=named)
    return DocumentChange(ChangeKind.CORRECTED, numbers, text) if ids else None


def _of_session(context: Context, document: Document) -> DocumentChange | None:
    conditions = [in_book_of(context, _key(document))]
    if document.account_id:
        own = select(Account.id).where(
            Account.member_id == context.get(Account, document.account_id).member_id
        )
        conditions.append(or_(col(Deal.buyer_account_id).in_(own), col(Deal.seller_account_id).in_(own)))
    return _with_annulled(context, *conditions)


def _of_results(context: Context, document: Document) -> DocumentChange | None:
    latest = latest_publication(
        context, date.fromisoformat(document.subject.partition(":")[2].partition("/")[0])
    )
    return _unless_latest(document, number_of_results(latest.day, latest.version)) if latest else None


def _of_report(context: Context, document: Document) -> DocumentChange | None:
    return _unless_latest(
        document, replacement_of(context, context.get(Report, _key(document))) or document.number
    )


def _of_admission(context: Context, document: Document) -> DocumentChange | None:
    own = (
        Document.account_id == document.account_id,
        Document.subject == document.subject,
        Document.kind == document.kind,
    )
    numbers = context.session.exec(select(Document.number).where(*own)).all()
    return _unless_latest(document, max(numbers, key=lambda number: (len(number), number)))


_FINDERS: dict[Kind, Callable[[Context, Document], DocumentChange | None]] = {
    Kind.DEAL_REPORT: _of_deal,
    Kind.DEAL_SHEET: _of_deal,
    Kind.CONTRACT: _of_contract,
    Kind.CONTRACT_DUPLICATE: _of_contract,
    Kind.CERTIFICATE: _of_paper,
    Kind.SECURITIES_CONTRACT: _of_paper,
    Kind.SESSION_SUMMARY: _of_session,
    Kind.SESSION_REGISTER: _of_session,
    Kind.PROTOCOL: lambda context, document: _with_annulled(context, Deal.origin == document.subject),
    Kind.ADMISSION_PROTOCOL: _of_admission,
    Kind.NET_STATEMENT: lambda context, one: _unless_latest(one, latest_statement(context, _key(one)).number),
    Kind.RESULTS: _of_results,
    Kind.REGULATOR_REPORT: _of_report,
}

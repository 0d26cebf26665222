"""Each company's papers, kept once and attached to any application while they are valid."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from msgspec import Struct
from sqlmodel import col, func, select

from auctions.procurement.tables import StoredPaper
from core.base import inputs
from core.base.access import MEMBER_STAFF, Role
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import Party, own_rows, party_of, visible_party
from core.reference.members.tables import Account
from core.store import files
from core.store.command import Command, Created
from core.store.deadlines import clear_deadline, set_deadline
from core.store.files import Download, Upload
from core.store.paging import Page, PageQuery, page_of

KEEPERS = (*MEMBER_STAFF, Role.CLIENT)
MOST_PAPERS = 100
WARNING_DAYS = 14
_IS_KEPT = col(StoredPaper.removed_at).is_(None)


class StoredPaperView(Struct):
    id: int
    account: str
    holder: str
    title: str
    file_name: str
    stored_at: datetime
    valid_until: date | None
    """Its last valid day."""
    expired: bool
    expires_soon: bool


class StorePaper(Command[Created]):
    caption = _("Store a paper")
    roles = KEEPERS

    account: str
    title: str
    file: Upload
    valid_until: date | None = None

    def run(self, tx: Transaction) -> Created:
        account = visible_party(tx, self.account, "account").account
        kept = select(func.count()).where(StoredPaper.account_id == account.id, _IS_KEPT)
        if tx.session.exec(kept).one() >= MOST_PAPERS:
            raise conflict(
                "too_many_files", _("A company can store at most {most} papers.", most=MOST_PAPERS)
            )
        last_day = self.valid_until and inputs.coming_day(self.valid_until, "valid_until", tx.today)
        paper = StoredPaper(
            account_id=account.id,
            title=inputs.line(self.title, "title"),
            file_id=files.store_file(tx, self.file, "file").id,
            stored_at=tx.now,
            valid_until=last_day,
        )
        tx.add(paper)
        if last_day and (due_at := tx.calendar.moment(last_day - timedelta(days=WARNING_DAYS))) > tx.now:
            set_deadline(tx, _warning_of(paper), due_at, WarnOfExpiry(paper.id))
        return Created(paper.id)


class RemovePaper(Command[None]):
    """Applications that have it keep it."""

    caption = _("Remove the paper")
    roles = KEEPERS

    paper_id: int

    def run(self, tx: Transaction) -> None:
        paper = _own_paper(tx, self.paper_id)
        paper.removed_at = tx.now
        clear_deadline(tx, _warning_of(paper))


class WarnOfExpiry(Command[None]):
    stored_name = "WarnOfExpiry"
    roles = (Role.SYSTEM,)
    yields = True

    paper_id: int

    def run(self, tx: Transaction) -> None:
        paper = tx.get(StoredPaper, self.paper_id)
        party = party_of(tx, paper.account_id)
        text = _(
            "The paper “{title}” is valid until {day}. Store a new one.",
            title=paper.title,
            day=paper.valid_until or "",
        )
        notify(tx, people_of(tx, party), Subject.PAPER_STORE.of(party.account.code), party.company.name, text)


def _warning_of(paper: StoredPaper) -> str:
    return f"paper:{paper.id}"


def _own_paper(context: Context, paper_id: int, field: str | None = None) -> StoredPaper:
    paper = context.get(StoredPaper, paper_id, field)
    if paper.removed_at or not party_of(context, paper.account_id).is_own(context.actor):
        raise not_found(field=field)
    return paper


def _has_expired(context: Context, paper: StoredPaper) -> bool:
    return paper.valid_until is not None and paper.valid_until < context.today


def files_to_attach(context: Context, party: Party, paper_ids: Sequence[int]) -> list[int]:
    files.check_count(len(paper_ids), "stored_papers")
    papers = [_own_paper(context, paper_id, "stored_papers") for paper_id in dict.fromkeys(paper_ids)]
    for paper in papers:
        if paper.account_id != party.account.id:
            raise not_found(field="stored_papers")
        if _has_expired(context, paper):
            text = _("The paper “{title}” has expired.", title=paper.title)
            raise conflict("paper_expired", text, rule="PRO-5", field="stored_papers")
    return [paper.file_id for paper in papers]


def valid_files(context: Context, party: Party) -> list[int]:
    query = select(StoredPaper).where(StoredPaper.account_id == party.account.id, _IS_KEPT)
    papers = context.session.exec(query.order_by(col(StoredPaper.id)))
    return [paper.file_id for paper in papers if not _has_expired(context, paper)]


def list_stored_papers(
    context: Context, browse: PageQuery, account: str | None = None
) -> Page[StoredPaperView]:
    context.actor.require(KEEPERS)
    query = select(StoredPaper).join(Account).where(_IS_KEPT, browse.matches(StoredPaper.title, Account.code))
    query = query.where(own_rows(context.actor, Account.member_id, Account.client_id))
    query = query.where(Account.id == visible_party(context, account).account.id) if account else query
    return page_of(context, StoredPaper, query, browse, lambda paper: _view(context, paper))


def show_stored_paper(context: Context, paper_id: int) -> StoredPaperView:
    return _view(context, _own_paper(context, paper_id))


def _view(context: Context, paper: StoredPaper) -> StoredPaperView:
    party, last_day = party_of(context, paper.account_id), paper.valid_until
    return StoredPaperView(
        paper.id,
        party.account.code,
        party.company.name,
        paper.title,
        files.name_and_size(context, paper.file_id)[0],
        paper.stored_at,
        last_day,
        _has_expired(context, paper),
        last_day is not None and 0 <= (last_day - context.today).days <= WARNING_DAYS,
    )


def download_stored_paper(context: Context, paper_id: int) -> Download:
    return files.download(context, _own_paper(context, paper_id).file_id)

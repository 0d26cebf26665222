"""The exchange certificate or the exchange contract that each side of a deal in securities gets (DOC-4)."""

from functools import partial

from sqlmodel import col, select

from auctions.placement import stepping
from auctions.placement.loaded import LoadedPlacement
from auctions.placement.moves import PlacementEnded
from auctions.placement.states import State
from auctions.placement.tables import Fill, Placement
from auctions.repo.changes import SecondLegChanged
from auctions.repo.queries import repo_of_deal
from auctions.repo.tables import SecondLeg
from clearing.deals import (
    DealRegistered,
    Side,
    account_id_of,
    show_deal,
)
from clearing.netting.lifecycle import NettingOpened
from clearing.netting.tables import NettedDeal
from clearing.tables import Deal, Regime
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.rulebooks.schema import Rulebook
from core.store.outbox import enqueue
from core.store.steps import WorkStep, add_step
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing
from reporting.printing.blocks import (
    print_blocks,
)
from reporting.printing.frame import Frame
from reporting.securities.paper_content import paper_blocks


class IssuePaper(DocumentJob):
    stored_name = "IssuePaper"

    deal_id: int
    side: Side
    is_certificate: bool
    terms_id: int | None = None
    """A REPO's second leg, if it has been changed. The contract is then drawn up anew (REPO-7)."""

    @property
    def number(self) -> str:
        return f"{number_of(f'deal:{self.deal_id}')}-X{self.side[0].upper()}{self.terms_id or ''}"

    @property
    def title(self) -> Text:
        return _("Exchange certificate") if self.is_certificate else _("Exchange contract in securities")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        return partial(
            print_blocks, frame, list(paper_blocks(context, self.deal_id, self.side, self.terms_id))
        )

    def filing(self, context: Context) -> Filing:
        kind = DocumentKind.CERTIFICATE if self.is_certificate else DocumentKind.SECURITIES_CONTRACT
        return Filing(
            kind, Subject.DEAL.of(self.deal_id), account_id_of(context.get(Deal, self.deal_id), self.side)
        )


def enqueue_for_deal(tx: Transaction, event: DealRegistered) -> None:
    """One made in the book, and settled at once, gets its contract when a side asks."""
    if event.regime is Regime.BOOK:
        return
    rules = tx.reference.versions[event.rulebook_id].rules
    if not _follows_settlement(rules, event.regime):
        is_certificate = _is_certificate(rules, event.regime)
        if is_certificate is not None:
            enqueue(tx, *(IssuePaper(event.deal_id, side, is_certificate) for side in Side))


def enqueue_for_placement(tx: Transaction, event: PlacementEnded) -> None:
    case = LoadedPlacement.of(tx, event.placement_id)
    if _follows_settlement(tx.reference.versions[case.row.rulebook_id].rules, case.row.regime):
        EnqueuePapers(case.row.id, 0).run(tx)


class EnqueuePapers(WorkStep):
    stored_name = "PromisePapers"

    placement_id: int
    after: int

    def run(self, tx: Transaction) -> None:
        case = LoadedPlacement.of(tx, self.placement_id)
        fills = stepping.next_fills(case, self.after)
        for fill in fills:
            enqueue(tx, *papers_of(tx, tx.get(Deal, fill.deal_id)))
        if len(fills) == stepping.DEALS_IN_A_STEP:
            add_step(tx, Subject.PAPERS.of(case.row.id), EnqueuePapers(case.row.id, fills[-1].id))


def enqueue_for_netting(tx: Transaction, event: NettingOpened) -> None:
    for deal in tx.session.exec(
        select(Deal)
        .join(NettedDeal)
        .where(NettedDeal.netting_id == event.netting_id)
        .order_by(col(NettedDeal.deal_id))
    ).all():
        enqueue(tx, *papers_of(tx, deal))


def enqueue_for_change(tx: Transaction, event: SecondLegChanged) -> None:
    enqueue(tx, *papers_of(tx, tx.get(Deal, event.deal_id)))


def list_papers(context: Context, deal_id: int) -> list[IssuePaper]:
    """The reader's own; for staff, both. A deal in commodities has none."""
    sides, deal = show_deal(context, deal_id).own_sides or Side, context.get(Deal, deal_id)
    if _follows_settlement(context.reference.versions[deal.rulebook_id].rules, deal.regime):
        state = select(Placement.state).join(Fill).where(Fill.deal_id == deal.id)
        if context.session.exec(state).one() != State.SETTLED:
            return []
    return [paper for paper in papers_of(context, deal) if paper.side in sides]


def paper_to_issue(context: Context, deal_id: int, side: Side | None) -> IssuePaper:
    for paper in list_papers(context, deal_id):
        if side in (None, paper.side):
            return paper
    raise not_found()


def _follows_settlement(rules: Rulebook, regime: Regime) -> bool:
    """Where winners pay later, it comes first instead, and says what they must pay."""
    return regime is Regime.PLACEMENT and not (rules.placement and rules.placement.later)


def _is_certificate(rules: Rulebook, regime: Regime) -> bool | None:
    if rules.securities is None:
        return True if rules.pledges else None
    return rules.securities.certificates in (
        ("all", "placements") if regime is Regime.PLACEMENT else ("all",)
    )


def papers_of(context: Context, deal: Deal) -> list[IssuePaper]:
    is_certificate = _is_certificate(context.reference.versions[deal.rulebook_id].rules, deal.regime)
    repo = repo_of_deal(context, deal.id)
    changed = repo.terms_id if repo and context.get(SecondLeg, repo.terms_id).side else None
    return (
        []
        if is_certificate is None
        else [IssuePaper(deal.id, side, is_certificate, changed) for side in Side]
    )

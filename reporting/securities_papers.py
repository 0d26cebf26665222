"""The exchange certificate or the exchange contract that each side of a deal in securities gets (DOC-4)."""

from collections.abc import Iterator
from functools import partial

from sqlmodel import col, select

from auctions.placement.case import Case
from auctions.placement.register import shown_price
from auctions.placement.tables import Fill
from auctions.repo.changes import SecondLegChanged
from auctions.repo.queries import leg_view, repo_of_deal
from auctions.repo.tables import Repo, SecondLeg
from clearing.deals import (
    ANONYMOUS,
    REGIME_NAMES,
    DealRegistered,
    DealView,
    Side,
    account_id_of,
    deal_view,
    show_deal,
)
from clearing.netting.course import NettingOpened
from clearing.netting.tables import NettedDeal
from clearing.tables import Deal, Regime
from core.money import RATE, price_of
from core.refusal import not_found
from core.rulebooks.schema import Rulebook
from core.securities.queries import security_view, valuation
from core.securities.tables import Security, security_of
from core.store.context import Context
from core.store.outbox import enqueue
from core.store.transaction import Transaction
from core.subjects import number_of
from core.text import Text, _
from reporting.documents import DocumentKind
from reporting.issuing import Filing, Issue, Printing
from reporting.printing.blocks import (
    Block,
    Clause,
    Facts,
    Figure,
    Figures,
    Section,
    in_words,
    measured,
    print_blocks,
)
from reporting.printing.frame import Frame


class IssuePaper(Issue):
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
        return partial(print_blocks, frame, list(_blocks(context, self)))

    def filing(self, context: Context) -> Filing:
        kind = DocumentKind.CERTIFICATE if self.is_certificate else DocumentKind.SECURITIES_CONTRACT
        return Filing(kind, f"deal:{self.deal_id}", account_id_of(context.get(Deal, self.deal_id), self.side))


def promise_for_deal(tx: Transaction, event: DealRegistered) -> None:
    """One made in the book, and settled at once, gets its contract when a side asks."""
    if event.regime is not Regime.BOOK:
        is_certificate = _is_certificate(tx.reference.versions[event.rulebook_id].rules, event.regime)
        if is_certificate is not None:
            enqueue(tx, *(IssuePaper(event.deal_id, side, is_certificate) for side in Side))


def promise_for_netting(tx: Transaction, event: NettingOpened) -> None:
    for deal in tx.session.exec(
        select(Deal).join(NettedDeal).where(NettedDeal.netting_id == event.netting_id)
    ).all():
        enqueue(tx, *_papers(tx, deal))


def promise_for_change(tx: Transaction, event: SecondLegChanged) -> None:
    enqueue(tx, *_papers(tx, tx.get(Deal, event.deal_id)))


def list_papers(context: Context, deal_id: int) -> list[IssuePaper]:
    """The reader's own; for staff, both. A deal in commodities has none."""
    sides = show_deal(context, deal_id).own_sides or Side
    return [paper for paper in _papers(context, context.get(Deal, deal_id)) if paper.side in sides]


def paper_to_issue(context: Context, deal_id: int, side: Side | None) -> IssuePaper:
    for paper in list_papers(context, deal_id):
        if side in (None, paper.side):
            return paper
    raise not_found()


def _is_certificate(rules: Rulebook, regime: Regime) -> bool | None:
    if rules.securities is None:
        return True if rules.pledges else None
    return rules.securities.certificates in (
        ("all", "placements") if regime is Regime.PLACEMENT else ("all",)
    )


def _papers(context: Context, deal: Deal) -> list[IssuePaper]:
    is_certificate, repo = (
        _is_certificate(context.reference.versions[deal.rulebook_id].rules, deal.regime),
        repo_of_deal(context, deal.id),
    )
    changed = repo.terms_id if repo and context.get(SecondLeg, repo.terms_id).side else None
    return (
        []
        if is_certificate is None
        else [IssuePaper(deal.id, side, is_certificate, changed) for side in Side]
    )


def _blocks(context: Context, job: IssuePaper) -> Iterator[Block]:
    row = context.get(Deal, job.deal_id)
    deal, security, repo = (
        deal_view(context, row),
        security_of(context.session, row.instrument_id),
        repo_of_deal(context, row.id),
    )
    if security is None:
        raise ValueError("only a deal in securities has this paper")
    yield Section(_("Deal"))
    yield Facts(
        [
            (_("Deal number"), deal.number),
            (_("Date and time of the deal"), deal.at),
            (_("Trading regime"), REGIME_NAMES[deal.regime]),
            (_("Made in"), number_of(deal.origin)),
        ]
    )
    yield from _parties(deal, job.side)
    view = security_view(context, security)
    yield Section(_("Security"))
    yield Facts(
        [
            (_("Name"), f"{deal.goods} ({view.trading_code})"),
            (_("ISIN"), view.isin),
            (_("Issuer"), view.issuer),
            (_("Par value"), measured(view.par, view.currency)),
            (_("Date of maturity"), view.matures_on),
            (_("Coupon, % a year"), view.coupon_percent),
        ]
    )
    yield from (
        _repo_terms(context, deal, repo, job.terms_id) if repo else _sale_terms(context, row, deal, security)
    )
    yield in_words(deal.total, deal.currency, _("The first leg, in words") if repo else None)
    yield Clause(
        _(
            "The deal was made on the exchange under its rules, which bind both sides. The exchange "
            "certifies its terms."
        )
    )


def _parties(deal: DealView, own: Side) -> Iterator[Block]:
    for side, title, party in ((Side.BUYER, _("Buyer"), deal.buyer), (Side.SELLER, _("Seller"), deal.seller)):
        if party and (side is own or deal.regime not in ANONYMOUS):
            yield Section(title)
            yield Facts(
                [
                    (_("Name"), party.name),
                    (_("Tax number"), party.tax_id),
                    (_("Trading participant"), party.member_name),
                    (_("Trading account"), party.account),
                ]
            )


def _sale_terms(context: Context, row: Deal, deal: DealView, security: Security) -> Iterator[Block]:
    fill, netting = (
        context.session.exec(select(Fill).where(Fill.deal_id == row.id)).first(),
        context.reference.versions[row.rulebook_id].rules.netting,
    )
    case = Case.of(context, fill.placement_id) if fill else None
    day = case.row.settles_on if case else context.calendar.add_working_days(row.day, bool(netting))
    bid = shown_price(fill.price) if fill else deal.price
    rate, price = (bid, deal.price) if case and case.is_by_rate else (None, bid)
    worth, later = valuation(security, price, day), case.rules.later if case else None
    hour = later.pay_by if later and later.working_days else netting.money_by if netting else None
    pay_by = context.calendar.moment(day, hour) if hour else case.row.settles_at if case and later else None
    yield Section(_("Terms"))
    yield Facts(
        [
            (_("Date of settlement"), day),
            (_("Payment by"), pay_by),
            (_("Rate, % a year"), rate),
            (_("Accrued interest on one bond"), worth.accrued),
            (_("Yield, % a year"), None if rate else worth.yield_percent),
        ]
    )
    yield Figures(
        [
            Figure(_("Quantity"), deal.quantity, deal.unit),
            Figure(_("Price"), price, deal.price_unit),
            Figure(_("Total of the deal"), deal.total, deal.currency, main=True),
        ]
    )
    if rate and security.currency:
        yield Clause(
            _(
                "The total is at the exchange rate of the announcement. The payment is at that of the "
                "day of settlement."
            )
        )


def _repo_terms(context: Context, deal: DealView, repo: Repo, terms_id: int | None) -> Iterator[Block]:
    first = select(SecondLeg).where(SecondLeg.repo_id == repo.id, col(SecondLeg.side).is_(None))
    second = leg_view(context.get(SecondLeg, terms_id) if terms_id else context.session.exec(first).one())
    yield Section(_("REPO"))
    yield Facts(
        [
            (_("Number"), number_of(repo.subject)),
            (
                _("Price of one security, with accrued interest"),
                measured(price_of(repo.price_units), deal.currency),
            ),
            (_("Haircut, %"), RATE.trimmed(repo.haircut_units)),
            (_("Day of the first leg"), repo.first_day),
            (_("Day of the second leg"), second.day),
        ]
    )
    yield Figures(
        [
            Figure(_("Quantity"), deal.quantity, deal.unit),
            Figure(_("Rate, % a year"), second.rate_percent),
            Figure(_("First leg"), deal.total, deal.currency),
            Figure(_("Second leg"), second.amount, deal.currency, main=True),
        ]
    )
    yield Clause(_("In the second leg the buyer sells the same securities back to the seller."))

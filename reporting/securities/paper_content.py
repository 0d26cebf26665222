"""What an exchange certificate or contract says (DOC-4)."""

from collections.abc import Iterator

from sqlmodel import col, select

from auctions.book.tables import BookOrder
from auctions.direct.tables import NegotiationStep
from auctions.placement.loaded import LoadedPlacement
from auctions.placement.register import shown_price
from auctions.placement.tables import Fill, PlacementBid
from auctions.repo.income import INCOME_RULE, income_between, income_in_words
from auctions.repo.queries import leg_view, repo_of_deal
from auctions.repo.tables import Repo, SecondLeg
from auctions.sides import OrderSide
from clearing.deals import (
    ANONYMOUS,
    REGIME_NAMES,
    DealView,
    Side,
    account_id_of,
    deal_view,
)
from clearing.fees.rules import deal_fee_minor
from clearing.netting.lifecycle import netted_fee_percent
from clearing.tables import Deal, Regime
from core.base.money import MONEY, RATE, price_of, share_minor
from core.base.subjects import number_of
from core.base.text import _
from core.reference.context import Context
from core.reference.members.tables import User
from core.reference.securities.queries import KIND_NAMES, security_view, valuation
from core.reference.securities.tables import Security, security_of
from reporting.printing.blocks import (
    Block,
    Clause,
    Facts,
    Figure,
    Figures,
    Section,
    in_words,
    measured,
)


def paper_blocks(context: Context, deal_id: int, side: Side, terms_id: int | None) -> Iterator[Block]:
    row = context.get(Deal, deal_id)
    deal = deal_view(context, row)
    security = security_of(context.session, row.instrument_id)
    repo = repo_of_deal(context, row.id)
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
    yield from _parties(context, row, deal, side)
    view = security_view(context, security)
    yield Section(_("Security"))
    yield Facts(
        [
            (_("Name"), f"{deal.goods} ({view.trading_code})"),
            (_("Kind"), KIND_NAMES[view.kind]),
            (_("ISIN"), view.isin),
            (_("Issuer"), view.issuer),
            (_("Par value"), measured(view.par, view.currency)),
            (_("Date of maturity"), view.matures_on),
            (_("Coupon, % a year"), view.coupon_percent),
        ]
    )
    yield from (
        _repo_terms(context, deal, repo, terms_id) if repo else _sale_terms(context, row, deal, security)
    )
    yield in_words(deal.total, deal.currency, _("The first leg, in words") if repo else None)
    yield Clause(
        _(
            "The deal was made on the exchange under its rules, which bind both sides. The exchange "
            "certifies its terms."
        )
    )


def _parties(context: Context, row: Deal, deal: DealView, own: Side) -> Iterator[Block]:
    for side, title, party in ((Side.BUYER, _("Buyer"), deal.buyer), (Side.SELLER, _("Seller"), deal.seller)):
        if party and (side is own or deal.regime not in ANONYMOUS):
            yield Section(title)
            yield Facts(
                [
                    (_("Name"), party.name),
                    (_("Tax number"), party.tax_id),
                    (_("Trading participant"), party.member_name),
                    (_("Trading account"), party.account),
                    (_("Trader"), _trader(context, row, side)),
                    (_("Fee"), measured(MONEY.decimal(_fee_minor(context, row, side)), deal.currency)),
                ]
            )


def _trader(context: Context, deal: Deal, side: Side) -> str | None:
    """Who sent the side's order, bid or offer, where the deal leads to one."""
    (kind, _colon, key), account_id = deal.origin.partition(":"), account_id_of(deal, side)
    order_id, user_id = deal.buy_order_id if side is Side.BUYER else deal.sell_order_id, None
    if order_id:
        user_id = context.get(BookOrder, order_id).user_id
    elif kind == "placement":
        bids = (
            select(PlacementBid.user_id)
            .join(Fill)
            .where(Fill.deal_id == deal.id, PlacementBid.account_id == account_id)
        )
        user_id = context.session.exec(bids).first()
    elif kind == "negotiation":
        steps = select(NegotiationStep.user_id).filter_by(
            negotiation_id=int(key), side=OrderSide.BUY if side is Side.BUYER else OrderSide.SELL
        )
        user_id = context.session.exec(steps.order_by(col(NegotiationStep.id).desc())).first()
    return context.get(User, user_id).name if user_id else None


def _fee_minor(context: Context, deal: Deal, side: Side) -> int:
    """If the deal is performed in full."""
    rules = context.reference.versions[deal.rulebook_id].rules
    minor = (
        deal_fee_minor(fee, deal.total_minor)
        if (fee := rules.tariff.fee_of(deal.regime))
        else deal.fee_minor or 0
    )
    if (
        side is Side.BUYER
        and rules.netting
        and deal.regime is Regime.BOOK
        and (security := security_of(context.session, deal.instrument_id))
    ):
        minor += share_minor(deal.total_minor, netted_fee_percent(context, rules.netting, security))
    if side is Side.SELLER and deal.regime is Regime.PLACEMENT and rules.placement and rules.placement.later:
        minor += share_minor(deal.total_minor, rules.placement.later.issuer_fee_percent)
    return minor


def _sale_terms(context: Context, row: Deal, deal: DealView, security: Security) -> Iterator[Block]:
    fill = context.session.exec(select(Fill).where(Fill.deal_id == row.id)).first()
    netting = context.reference.versions[row.rulebook_id].rules.netting
    case = LoadedPlacement.of(context, fill.placement_id) if fill else None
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
    security = context.get(Security, repo.security_id)
    if income := income_between(context, security, repo.quantity_units, repo.first_day, second.day):
        yield Clause(income_in_words(income))
    yield Clause(INCOME_RULE)

"""The sandbox's first tour: a plan becomes a tender of twelve lots."""

from collections.abc import Callable
from urllib.parse import urlencode

from sqlmodel import col, select

from app.demo import cast
from app.demo.stage import Stage
from app.demo.stops import Place, Stop, Tour, at
from app.demo.tenderers import Tenderers
from auctions.procurement.procedure import Procedure
from auctions.procurement.states import BEFORE_BIDDING, State
from auctions.procurement.tables import Complaint
from auctions.tenders.awards import has_not_signed, next_bid
from auctions.tenders.loaded import LoadedPurchase
from auctions.tenders.progress import standing_deals
from auctions.tenders.tables import Purchase, PurchaseState
from core.base.access import SYSTEM
from core.base.text import _
from core.reference.context import Context
from core.reference.members.tables import Account


def _own(context: Context) -> list[Purchase]:
    """The first is the sandbox's own story."""
    own = (Account.code == cast.BUYER.account, Purchase.state != PurchaseState.DISCARDED)
    return list(context.session.exec(select(Purchase).join(Account).where(*own).order_by(col(Purchase.id))))


def _in_newest(find: Callable[[LoadedPurchase], Place | None]) -> Callable[[Context], Place | None]:
    return lambda context: next((find(LoadedPurchase(context, one)) for one in _own(context)[1:][-1:]), None)


def _others(*acts: Callable[[Tenderers], None]) -> Callable[[Stage], None]:
    def let_act(stage: Stage) -> None:
        for purchase_id in stage.exchange.read(
            SYSTEM, lambda context: [one.id for one in _own(context)[1:][-1:]]
        ):
            for act in acts:
                act(Tenderers(stage, purchase_id))

    return let_act


def _page(purchase: LoadedPurchase, path: str = "") -> str:
    return f"/purchases/{purchase.row.id}{path}"


def _first(purchase: LoadedPurchase, *states: State) -> Procedure | None:
    return next(
        (Procedure(purchase.context, purchase.auctions[one]) for one in purchase.lots_in(*states)), None
    )


def _typed_draft(context: Context) -> Place:
    typed = {"title": "Supplies for the year", "like": _own(context)[0].id, "most_lots": 12}
    return Place(f"/plan?{urlencode(typed)}")


def _filing(purchase: LoadedPurchase) -> Place | None:
    return Place(_page(purchase, "/file")) if purchase.row.state is PurchaseState.DRAFT else None


def _announcing(purchase: LoadedPurchase) -> Place | None:
    return Place(_page(purchase, "/announce")) if purchase.lots_in(State.FILED) else None


def _voting(purchase: LoadedPurchase) -> Place | None:
    return Place(_page(purchase, "/admission")) if purchase.lots_in(*BEFORE_BIDDING) else None


def _complaint(purchase: LoadedPurchase) -> Place | None:
    lots = [one.id for one in purchase.auctions.values()]
    waiting = select(Complaint.id).where(col(Complaint.auction_id).in_(lots), col(Complaint.upheld).is_(None))
    found = purchase.context.session.exec(waiting).first()
    return Place(f"/complaints/{found}/decide") if found and purchase.lots_in(State.LISTED) else None


def _bidding(purchase: LoadedPurchase) -> Place | None:
    first = _first(purchase, State.LISTED, State.BIDDING)
    return (
        Place(_page(purchase), first.timetable.opens_at)
        if first and not first.auction.open_complaints
        else None
    )


def _accepting(purchase: LoadedPurchase) -> Place | None:
    lots = purchase.lots_in(State.BIDDING, State.REVIEW, State.ACCEPTANCE)
    ends = [Procedure(purchase.context, purchase.auctions[one]).timetable.review_ends_at for one in lots]
    return Place(_page(purchase, "/accept"), max(ends)) if ends else None


def _confirming(purchase: LoadedPurchase) -> Place | None:
    for auction_id, deal in standing_deals(
        purchase.context, [one.id for one in purchase.auctions.values()]
    ).items():
        if has_not_signed(deal.award, purchase.context.now):
            return Place(f"/auctions/{auction_id}/award/confirm")
    return None


def _offering(purchase: LoadedPurchase) -> Place | None:
    open_to_offer = (one for one in purchase.auctions.values() if next_bid(Procedure(purchase.context, one)))
    return next((Place(f"/auctions/{one.id}/award/offer") for one in open_to_offer), None)


def _signing(purchase: LoadedPurchase) -> Place | None:
    first = _first(purchase, State.CONCLUDED)
    return Place(f"/contracts/{first.auction.deal_id}") if first else None


TENDER = Tour(
    _("Run a tender"),
    _("A yearly plan becomes twelve lots, and then contracts. This skips two weeks."),
    [
        Stop(
            cast.AS_BUYER,
            at("/plan/import"),
            _("Download the sample plan below, upload it, and add it to the plan."),
        ),
        Stop(
            cast.AS_BUYER,
            _typed_draft,
            _("Tick all the items, and draft the purchase at the foot of the page."),
        ),
        Stop(
            cast.AS_BUYERS_BROKER,
            _in_newest(_filing),
            _("The items are grouped into lots. File the purchase."),
        ),
        Stop(cast.AS_OPERATOR, _in_newest(_announcing), _("Announce all the lots at once.")),
        Stop(
            cast.AS_BUYER,
            _in_newest(_voting),
            _("Three suppliers have applied, and your two colleagues have voted. Vote to admit each."),
            before=_others(Tenderers.apply, Tenderers.vote),
        ),
        Stop(
            cast.AS_BUYERS_BROKER,
            _in_newest(_voting),
            _("The majority has decided. File the admitted lists."),
        ),
        Stop(
            cast.AS_REGISTRAR,
            _in_newest(_complaint),
            _("A supplier was refused for the first lot, and has complained. Uphold the complaint."),
            before=_others(Tenderers.sign_protocol, Tenderers.complain),
        ),
        Stop(
            cast.AS_BUYER,
            _in_newest(_bidding),
            _("Bidding is open, and this page follows every lot. The last had one applicant, and failed."),
            before=_others(Tenderers.place_deposits),
            after=_others(Tenderers.bid),
        ),
        Stop(
            cast.AS_BUYERS_BROKER,
            _in_newest(_accepting),
            _("Bidding is over. Accept all the winners together."),
        ),
        Stop(
            cast.AS_CLEARING_OFFICER,
            _in_newest(_confirming),
            _("One winner refuses to sign. Confirm its default."),
            before=_others(Tenderers.walk_away),
        ),
        Stop(cast.AS_BUYERS_BROKER, _in_newest(_offering), _("Offer that lot to the next bidder.")),
        Stop(
            cast.AS_BUYERS_BROKER,
            _in_newest(_signing),
            _("Put this supplier's lots in one contract, and sign it with the password sandbox-password."),
        ),
        Stop(cast.AS_BUYER, at("/purchase-report"), _("The report has what was bought and saved.")),
    ],
)

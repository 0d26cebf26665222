"""What a release says of a purchase's lot, of its items, of amendments and of complaints."""

from typing import Any

from sqlmodel import col, select

from auctions.procurement.procedure import Procedure
from auctions.procurement.states import Move
from auctions.procurement.tables import Bid, Complaint, Step
from auctions.tenders.awards import awards_of
from auctions.tenders.loaded import LoadedPurchase, lot_of
from auctions.tenders.lot_queries import lot_items
from auctions.tenders.progress import FALLEN
from auctions.tenders.tables import PlanItem, Purchase, PurchaseItem
from clearing.performance.tables import Performance
from clearing.tables import Deal
from core.base.money import MONEY, PRICE, QUANTITY
from core.reference.classifiers import Scheme, scheme_of
from core.reference.context import Context

LOTS_EXTENSION = (
    "https://raw.githubusercontent.com/open-contracting-extensions/ocds_lots_extension/v1.1.5/extension.json"
)
_SCHEMES = {Scheme.ENS_TRU: "KZ-ENSTRU", Scheme.TN_VED: "EAEU-TNVED", Scheme.CPV: "CPV"}


def additions_to_tender(procedure: Procedure) -> dict[str, Any]:
    session, auction_id = procedure.context.session, procedure.auction.id
    moved = select(Step).where(Step.auction_id == auction_id, col(Step.move).in_((Move.POSTPONE, Move.DELAY)))
    complained = select(Complaint).where(Complaint.auction_id == auction_id).order_by(col(Complaint.id))
    found = {
        "amendments": [
            {"id": str(step.id), "date": step.at, "rationale": step.note or "A complaint held the lot."}
            for step in session.exec(moved.order_by(col(Step.id)))
        ],
        # The standard has no complaints, so each is a milestone.
        "milestones": [_complaint(one) for one in session.exec(complained)],
    }
    return {name: some for name, some in found.items() if some} | _lot(procedure)


def _complaint(one: Complaint) -> dict[str, Any]:
    milestone = {
        "id": f"complaint-{one.id}",
        "title": f"Complaint: {one.kind}",
        "type": "assessment",
        "dueDate": one.due_at,
    }
    if one.decided_at is None:
        return milestone | {"status": "scheduled"}
    verdict = "Upheld" if one.upheld else "Dismissed"
    return milestone | {
        "status": "met",
        "dateMet": one.decided_at,
        "description": f"{verdict}: {one.reasons}",
    }


def _lot(procedure: Procedure) -> dict[str, Any]:
    context, currency = procedure.context, procedure.context.reference.currency
    if (own := lot_of(context, procedure.auction.id)) is None:
        return {}
    purchase = LoadedPurchase(context, context.get(Purchase, own.purchase_id))
    lot_id, value = (
        f"{purchase.number}-{own.number}",
        {"amount": MONEY.decimal(procedure.terms.start_minor), "currency": currency},
    )
    items = [
        {
            "id": str(place),
            "description": one.name,
            "classification": {"scheme": _SCHEMES[scheme_of(one.code) or Scheme.CPV], "id": one.code},
            "quantity": QUANTITY.trimmed(one.quantity_units),
            "unit": {
                "name": one.unit,
                "value": {"amount": PRICE.trimmed(one.price_units, 2), "currency": currency},
            },
            "relatedLot": lot_id,
        }
        for place, one in enumerate(purchase.items([own.number]), 1)
    ]
    return {
        "lots": [
            {"id": lot_id, "title": procedure.terms.lot, "description": purchase.row.title, "value": value}
        ],
        "items": items,
    }


def planning_of(procedure: Procedure) -> dict[str, Any]:
    """Of a lot whose items come from the buyer's plan."""
    context = procedure.context
    if (own := lot_of(context, procedure.auction.id)) is None:
        return {}
    of_lot = (PurchaseItem.purchase_id == own.purchase_id, PurchaseItem.lot == own.number)
    planned = select(PlanItem.year, PlanItem.total_minor).join(
        PurchaseItem, col(PurchaseItem.plan_item_id) == PlanItem.id
    )
    if not (rows := context.session.exec(planned.where(*of_lot)).all()):
        return {}
    years = "+".join(map(str, sorted({year for year, _minor in rows})))
    amount = {
        "amount": MONEY.decimal(sum(minor for _year, minor in rows)),
        "currency": context.reference.currency,
    }
    budget = {
        "id": f"{procedure.initiator.company.tax_id}-{years}",
        "description": f"The buyer's plan for {years}",
        "amount": amount,
    }
    return {"planning": {"budget": budget}}


def awards_of_lot(procedure: Procedure) -> list[dict[str, Any]]:
    """The winner's, and then that of each next bidder who took the lot."""
    context, found = procedure.context, []
    for place, award in enumerate(
        (one for one in awards_of(context, procedure.auction.id) if one.deal_id), 1
    ):
        bid, deal = context.get(Bid, award.bid_id), context.get(Deal, award.deal_id)
        # A deal that this very command has made has no performance yet.
        performance, currency = context.session.get(Performance, deal.id), deal.currency
        has_fallen = performance is not None and performance.state in FALLEN
        name = procedure.party(bid).company.name if procedure.names_are_public else bid.bidder
        items = [
            {
                "id": str(at),
                "description": f"{one.item.name}: {one.price} {currency}",
                "quantity": one.item.quantity,
                "unit": {"name": one.item.unit},
            }
            for at, one in enumerate(lot_items(context, procedure.auction.id, award), 1)
        ]
        found.append(
            {
                "id": str(place),
                "status": "cancelled" if has_fallen else "active",
                "date": deal.at,
                "value": {"amount": MONEY.decimal(bid.price_minor), "currency": currency},
                "suppliers": [{"id": bid.bidder, "name": name}],
                "items": items,
            }
        )
    return found


def award_id_of(context: Context, auction_id: int, deal_id: int) -> str:
    deal_ids = [one.deal_id for one in awards_of(context, auction_id) if one.deal_id]
    return str(deal_ids.index(deal_id) + 1 if deal_ids else 1)

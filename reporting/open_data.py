"""Procurements as releases of the Open Contracting Data Standard 1.1, with its bids extension.

A release is stored when its event happens, and holds only what the public pages show at that moment.
"""

from datetime import datetime
from decimal import Decimal
from typing import Any

import msgspec
from sqlmodel import col, select

from auctions.procurement.bidding import Direction
from auctions.procurement.complaints import ComplaintChanged
from auctions.procurement.moves import AuctionMoved
from auctions.procurement.procedure import Procedure
from auctions.procurement.queries.outcome import has_outcome, public_winner
from auctions.procurement.states import ENDING_NAMES, Move, State
from auctions.procurement.tables import Auction, Standing
from auctions.tenders.awards import AwardChanged
from auctions.tenders.progress import FALLEN
from clearing.performance.moves import PerformanceEnded
from clearing.performance.tables import Performance
from clearing.performance.tables import State as Performed
from clearing.tables import Deal
from core.base.ids import NO_ID
from core.base.money import MONEY, QUANTITY
from core.base.refusal import Ground, Refusal
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Context, Transaction
from core.store import files
from core.store.columns import Sealed, instant, refers
from core.store.paging import PageQuery, page_of
from reporting.contracts.signing import ContractSigned
from reporting.open_data_lots import (
    LOTS_EXTENSION,
    additions_to_tender,
    award_id_of,
    awards_of_lot,
    planning_of,
)
from reporting.results.publishing import DealAnnulled

Json = dict[str, Any]

BIDS_EXTENSION = (
    "https://raw.githubusercontent.com/open-contracting-extensions/ocds_bid_extension/v1.1.5/extension.json"
)

STATUS_DETAILS_EXTENSION = (
    "https://gitlab.com/dncp-opendata/ocds_statusdetails_extension/-/raw/master/extension.json"
)
_ENDINGS = {
    Performed.PERFORMED: "Performed",
    Performed.DEFAULTED: "Ended in default",
    Performed.UNDONE: "Undone",
}
_TAGS = {
    Move.ANNOUNCE: "tender",
    Move.POSTPONE: "tenderAmendment",
    Move.RESUME: "tenderUpdate",
    Move.LIST: "tenderUpdate",
    Move.DELAY: "tenderAmendment",
    Move.WITHDRAW: "tenderCancellation",
    Move.FAIL: "tenderUpdate",
    Move.LAPSE: "tenderUpdate",
    Move.CANCEL: "tenderCancellation",
    Move.ACCEPT: "award",
}
_STATUSES = {
    State.CONCLUDED: "complete",
    State.FAILED: "unsuccessful",
    State.UNACCEPTED: "unsuccessful",
    State.CANCELLED: "cancelled",
}
_SCHEMES = {"KZ": "KZ-BIN", "UA": "UA-EDR", "KG": "KG-INN"}
# The standard wants numbers. They are written and read digit for digit, and are never floats.
_encoder = msgspec.json.Encoder(decimal_format="number")
_decoder = msgspec.json.Decoder(float_hook=Decimal)


class Release(Sealed, table=True):
    __tablename__ = "ocds_release"

    auction_id: int = refers("auction", index=True)
    at: datetime = instant()
    content: str
    """JSON, without what depends on the site's settings."""


def release_auction(tx: Transaction, event: AuctionMoved) -> None:
    if event.is_public and (tag := _TAGS.get(event.move)):
        _store(tx, tx.get(Auction, event.auction_id), tag)


def release_complaint(tx: Transaction, event: ComplaintChanged) -> None:
    _store(tx, tx.get(Auction, event.auction_id), "tenderUpdate")


def release_contract(tx: Transaction, event: ContractSigned) -> None:
    if auction := _auction_of(tx, event.deal_id):
        signed = {"dateSigned": tx.now, "value": _value(tx, tx.get(Deal, event.deal_id).total_minor)}
        _store(tx, auction, "contract", contracts=[_contract(tx, auction, event.deal_id) | signed])


def release_ending(tx: Transaction, event: PerformanceEnded) -> None:
    """In the standard's codelist a contract that has come to a close is terminated, however it ended."""
    if (auction := _auction_of(tx, event.deal_id)) is None:
        return
    if _has_contract(tx, auction, event.deal_id):
        _store(tx, auction, "contractTermination", contracts=[_contract(tx, auction, event.deal_id)])
    elif event.state is Performed.DEFAULTED and auction.purchase_id is None:
        _store(tx, auction, "awardCancellation")


def _contract(tx: Transaction, auction: Auction, deal_id: int) -> Json:
    ending = _ENDINGS.get(tx.get(Performance, deal_id).state)
    return {
        "id": number_of(Subject.DEAL.of(deal_id)),
        "awardID": award_id_of(tx, auction.id, deal_id),
        **({"status": "terminated", "statusDetails": ending} if ending else {"status": "active"}),
    }


def _has_contract(tx: Transaction, auction: Auction, deal_id: int) -> bool:
    own = select(Release.content).where(
        Release.auction_id == auction.id, col(Release.content).contains('"contracts"')
    )
    released = (
        one for content in tx.session.exec(own) for one in _decoder.decode(content).get("contracts", ())
    )
    return any(one["id"] == number_of(Subject.DEAL.of(deal_id)) for one in released)


def release_annulment(tx: Transaction, event: DealAnnulled) -> None:
    if auction := _auction_of(tx, event.deal_id):
        _store(
            tx,
            auction,
            "awardCancellation",
            awards=[{"id": award_id_of(tx, auction.id, event.deal_id), "status": "cancelled"}],
        )


def release_award(tx: Transaction, event: AwardChanged) -> None:
    _store(tx, tx.get(Auction, event.auction_id), "awardCancellation" if event.has_fallen else "award")


def release_package(
    context: Context, browse: PageQuery, auction_id: int | None, site: str, prefix: str
) -> bytes:
    """Public, newest first."""

    def completed(row: Release) -> Json:
        release: Json = _decoder.decode(row.content)
        for document in release["tender"].get("documents", ()):
            document["url"] = site + document["url"]
        ocid = f"{prefix}-{number_of(f'auction:{row.auction_id}')}"
        return {"ocid": ocid, "id": f"{ocid}-{row.id}", **release}

    of_one = [] if auction_id is None else [Release.auction_id == context.get(Auction, auction_id).id]
    page = page_of(context, Release, select(Release).where(*of_one), browse, completed)
    if not page.items:
        # The standard has no empty package.
        raise Refusal("no_releases", _("No procurement has been announced here."), ground=Ground.NOT_FOUND)
    address = f"{site}/api/v1/public/ocds/releases?limit={browse.size}"
    address += "" if auction_id is None else f"&auction={auction_id}"
    package = {
        "uri": address + (f"&before={browse.before}" if browse.before else ""),
        "version": "1.1",
        "extensions": [BIDS_EXTENSION, LOTS_EXTENSION, STATUS_DETAILS_EXTENSION],
        "publishedDate": page.items[0]["date"],
        "publisher": {"name": context.reference.profile.name, "uri": site},
        "releases": page.items,
        "links": {"next": f"{address}&before={page.next}"} if page.next else {},
    }
    return _encoder.encode(package)


def _auction_of(tx: Transaction, deal_id: int) -> Auction | None:
    kind, _colon, key = tx.get(Deal, deal_id).origin.partition(":")
    return tx.get(Auction, int(key)) if kind == "auction" else None


def _store(tx: Transaction, auction: Auction, tag: str, **more: object) -> None:
    procedure = Procedure(tx, auction)
    if procedure.terms.direction is Direction.DESCENDING:
        release = {"date": tx.now, "tag": [tag], "initiationType": "tender"} | _release(procedure) | more
        tx.append(Release, auction_id=auction.id, at=tx.now, content=_encoder.encode(release).decode())


def _release(procedure: Procedure) -> Json:
    terms, company = procedure.terms, procedure.initiator.company
    buyer, scheme = {"id": "buyer", "name": terms.initiator_name}, _SCHEMES.get(company.country)
    details = {
        "identifier": {"id": company.tax_id, "legalName": buyer["name"]}
        | ({"scheme": scheme} if scheme else {}),
        "address": {"streetAddress": terms.initiator_address},
        "contactPoint": {"name": terms.contacts},
        "roles": ["buyer", "procuringEntity"],
    }
    release = {
        "parties": [buyer | details],
        "buyer": buyer,
        "tender": _tender(procedure, buyer) | additions_to_tender(procedure),
        **planning_of(procedure),
    }
    if has_outcome(procedure) and procedure.state is not State.CANCELLED:
        _add_outcome(release, procedure)
    return release


def _tender(procedure: Procedure, buyer: Json) -> Json:
    terms = procedure.terms
    times = procedure.timetable
    auction = procedure.auction
    context = procedure.context
    page = f"/auctions/{auction.id}"
    documents = [{"id": "notice", "documentType": "tenderNotice", "url": page}]
    for one in procedure.attachments():
        title, url = files.name_and_size(context, one.file_id)[0], f"/api/v1/public{page}/files/{one.file_id}"
        documents.append(
            {"id": str(one.file_id), "documentType": "biddingDocuments", "title": title, "url": url}
        )
    optional = {
        "eligibilityCriteria": terms.qualification,
        "statusDetails": auction.ending and str(ENDING_NAMES[auction.ending]),
        "description": terms.description,
        "contractPeriod": terms.settlement and {"durationInDays": terms.settlement.delivery_days},
        "awardCriteriaDetails": terms.net_of_vat and "Prices are net of VAT.",
    }
    quantity = QUANTITY.trimmed(terms.quantity_units)
    return {name: value for name, value in optional.items() if value} | {
        "id": procedure.number,
        "title": terms.lot,
        "status": _STATUSES.get(procedure.state, "active"),
        "procuringEntity": buyer,
        "items": [{"id": "1", "description": terms.lot, "quantity": quantity, "unit": {"name": terms.unit}}],
        "value": _value(context, terms.start_minor),
        "procurementMethod": "selective" if terms.qualification else "open",
        "procurementMethodDetails": "Descending auction",
        "awardCriteria": "priceOnly",
        "submissionMethod": ["electronicAuction"],
        "enquiryPeriod": {"startDate": auction.published_at, "endDate": times.opens_at},
        "tenderPeriod": {"startDate": auction.published_at, "endDate": times.closes_at},
        "awardPeriod": {"startDate": times.closes_at, "endDate": times.acceptance_ends_at},
        "documents": documents,
    }


def _add_outcome(release: Json, procedure: Procedure) -> None:
    """Bidders go by their codes. The winner is named once names are public."""
    context, bids, winner = procedure.context, procedure.bids(), public_winner(procedure)
    bidders = {bid.bidder: {"id": bid.bidder, "name": bid.bidder} for bid in bids}
    if winner and winner.name:
        bidders[winner.bidder]["name"] = winner.name
    supplier = winner.bidder if winner and procedure.state is State.CONCLUDED else None
    awards = awards_of_lot(procedure)
    awarded = {one["id"]: one for award in awards for one in award["suppliers"]}
    bidders |= awarded
    for code, bidder in bidders.items():
        release["parties"].append(
            bidder | {"roles": ["tenderer", *(["supplier"] if code == supplier or code in awarded else [])]}
        )
    release["tender"] |= {"numberOfTenderers": len(bidders), "tenderers": list(bidders.values())}
    admitted = sum(bool(one.bidder) for one in procedure.applications(Standing.ADMITTED))
    counts = {"bids": len(bids), "bidders": len(bidders), "qualifiedBidders": admitted}
    places = {bid.id: str(place) for place, bid in enumerate(bids, start=1)}
    release["bids"] = {
        "statistics": [{"id": name, "measure": name, "value": count} for name, count in counts.items()],
        "details": [
            {
                "id": places[bid.id],
                "date": bid.at,
                "status": "valid",
                "tenderers": [bidders[bid.bidder]],
                "value": _value(context, bid.price_minor),
            }
            for bid in bids
        ],
    }
    if awards:
        release["awards"] = awards
    elif winner:
        won = procedure.winning_bid()
        # A deal that this very command has made has no performance yet.
        performance = context.session.get(Performance, procedure.auction.deal_id or NO_ID)
        status = "cancelled" if performance and performance.state in FALLEN else "active"
        award = {"id": "1", "status": status if supplier else "unsuccessful", "relatedBid": places[won.id]}
        value, suppliers = _value(context, won.price_minor), [bidders[winner.bidder]]
        release["awards"] = [award | {"date": procedure.ended_at(), "value": value, "suppliers": suppliers}]


def _value(context: Context, minor: int) -> Json:
    return {"amount": MONEY.decimal(minor), "currency": context.reference.currency}

"""What the pages call each state and action, and the class that colours it."""

from auctions.procurement.complaints import KIND_NAMES
from auctions.procurement.tables import Standing
from auctions.tenders.changes import TERM_NAMES
from auctions.tenders.duties import PurchaseAction
from auctions.tenders.lot_queries import AwardAction, AwardState
from auctions.tenders.plan_files import PlanField
from auctions.tenders.progress import ItemProgress
from core.base.text import _

COMPLAINTS, TERMS = KIND_NAMES, TERM_NAMES
ACTIONS = {
    PurchaseAction.FILE: _("File the purchase"),
    PurchaseAction.TERMS: _("Edit the terms"),
    PurchaseAction.DISCARD: _("Discard the draft"),
    PurchaseAction.ANNOUNCE: _("Announce the purchase"),
    PurchaseAction.REFUSE: _("Refuse the purchase"),
    PurchaseAction.ACCEPT: _("Accept the winners"),
    PurchaseAction.ADMISSION: _("Applicants"),
    PurchaseAction.SIGN: _("Sign the protocol"),
    PurchaseAction.LISTS: _("File the admitted lists"),
    PurchaseAction.DEPOSITS: _("Place the deposits"),
    PurchaseAction.BID: _("Place a bid"),
    PurchaseAction.APPLY: _("Apply for lots"),
    PurchaseAction.POSTPONE: _("Postpone the purchase"),
    PurchaseAction.WITHDRAW: _("Withdraw the purchase"),
    PurchaseAction.COPY: _("Copy the purchase"),
}
"""Each is done at its own value, under the purchase's page."""
SIDE_ACTIONS = (PurchaseAction.COPY, PurchaseAction.POSTPONE, PurchaseAction.WITHDRAW)
AWARD_ACTIONS = {
    AwardAction.SIGN: _("Sign the contract"),
    AwardAction.SPREAD: _("Spread the price over the items"),
    AwardAction.TAKE: _("Take the lot"),
    AwardAction.DECLINE: _("Decline the lot"),
    AwardAction.CONFIRM: _("Confirm that the winner did not sign"),
    AwardAction.OFFER: _("Offer the lot to the next bidder"),
}
AWARDS = {
    AwardState.OFFERED: (_("Offered to the next bidder"), "info"),
    AwardState.DECLINED: (_("The offer was not taken"), "bad"),
    AwardState.SIGNING: (_("Awaiting the winner's signature"), "info"),
    AwardState.NOT_SIGNED: (_("The winner has not signed"), "warn"),
    AwardState.SIGNED: (_("The winner has signed"), "good"),
    AwardState.DEFAULTED: (_("The deal ended in default"), "bad"),
    AwardState.UNDONE: (_("The deal was undone"), "bad"),
}
PROGRESS = {
    ItemProgress.PLANNED: (_("In the plan"), ""),
    ItemProgress.DRAFTED: (_("In a draft"), "warn"),
    ItemProgress.ANNOUNCED: (_("Under way"), "info"),
    ItemProgress.BOUGHT: (_("Bought"), "good"),
}
STANDING_MARKS = {
    Standing.PENDING: ("?", "warn"),
    Standing.ADMITTED: ("✓", "good"),
    Standing.REFUSED: ("✕", "bad"),
    Standing.WITHDRAWN: ("–", ""),
}
PLAN_FIELDS = {
    PlanField.UNUSED: _("Not used"),
    PlanField.CODE: _("Code"),
    PlanField.NAME: _("Name of the goods"),
    PlanField.DESCRIPTION: _("Characteristics"),
    PlanField.UNIT: _("Unit"),
    PlanField.QUANTITY: _("Quantity"),
    PlanField.PRICE: _("Unit price"),
    PlanField.NET_PRICE: _("Unit price without VAT"),
    PlanField.GROSS_PRICE: _("Unit price with VAT"),
    PlanField.TOTAL: _("Amount"),
    PlanField.PLACE: _("Place of delivery"),
    PlanField.PERIOD: _("Period of delivery"),
}

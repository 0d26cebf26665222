"""A purchase is filed, announced, postponed and withdrawn as one (TND-1, TND-7)."""

from datetime import date, time

from sqlmodel import col, func, select

from auctions.procurement import decisions, requests, timetable
from auctions.procurement.procedure import MARKET
from auctions.procurement.states import BEFORE_BIDDING, State
from auctions.procurement.terms import Security
from auctions.tenders.drafts import copied
from auctions.tenders.loaded import LoadedPurchase, chosen_lots, purchase_of
from auctions.tenders.lots import LotAction, for_each, lot, tell, tell_all
from auctions.tenders.progress import check_not_bought
from auctions.tenders.tables import PurchaseItem, PurchaseLot, PurchaseState
from auctions.tenders.terms import check_terms, deposit_minor, lot_name, lot_terms
from clearing import ledger
from core.base import inputs
from core.base.access import Role
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.classifiers import not_listed, unlisted
from core.reference.context import Transaction
from core.reference.members.notices import notify, operators
from core.reference.members.restrictions import require_unrestricted
from core.reference.rulebooks.schema import LONGEST_BIDDING_MINUTES
from core.store.command import Command, Created


class FilePurchase(Command[None]):
    """With `revision`, it is refused if the draft has changed since the broker read it."""

    caption = _("File the purchase")
    roles = (Role.TRADER,)
    in_steps = True

    purchase_id: int
    revision: int | None = None
    buys_again: bool = False

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        purchase.require_draft()
        if self.revision not in (None, purchase.row.revision):
            raise conflict(
                "draft_changed", _("The draft has changed. Read it again before filing."), rule="PRO-1"
            )
        starts = _checked_lots(tx, purchase, buys_again=self.buys_again)
        if purchase.terms.security is Security.DEPOSIT:
            minor = sum(deposit_minor(purchase.terms, start) for start in starts.values())
            purchase.row.hold_id = ledger.hold(
                tx, purchase.row.account_id, tx.reference.currency, minor, purchase.row.subject
            )
        purchase.row.state = PurchaseState.FILED
        for_each(tx, purchase, [(_File(), list(starts))])
        text = _("The purchase is filed with the exchange.")
        notify(tx, operators(tx), purchase.row.subject, purchase.row.title, text)
        tell(tx, purchase, [purchase.row.account_id], text)


def _checked_lots(tx: Transaction, purchase: LoadedPurchase, *, buys_again: bool) -> dict[int, int]:
    """The start price of each."""
    terms, own, session = purchase.terms, PurchaseItem.purchase_id == purchase.row.id, tx.session
    sums = (
        select(PurchaseItem.lot, func.sum(PurchaseItem.total_minor))
        .where(own)
        .group_by(col(PurchaseItem.lot))
    )
    starts = {lot: int(minor) for lot, minor in session.exec(sums.order_by(col(PurchaseItem.lot)))}
    if purchase.row.is_template or not starts:
        raise conflict(
            "nothing_to_file", _("A template, or a purchase with no items, cannot be filed."), rule="TND-1"
        )
    check_terms(terms, tx.reference.in_force(MARKET, tx.today).rules)
    timetable.check_day(tx.calendar, terms.day, requests.lawful_dates(tx).earliest)
    require_unrestricted(tx, purchase.buyer.member.id, MARKET)
    incomplete = select(PurchaseItem).where(
        own, (col(PurchaseItem.code) == "") | (col(PurchaseItem.place) == "")
    )
    for item in session.exec(incomplete.order_by(col(PurchaseItem.id)).limit(1)):
        text = _("Give “{name}” in lot {lot} a code and a place of delivery.", name=item.name, lot=item.lot)
        raise Refusal("required", text, rule="TND-2")
    for code in sorted(unlisted(tx, set(session.exec(select(PurchaseItem.code).where(own))))):
        raise not_listed(code)
    if not buys_again:
        check_not_bought(tx, select(PurchaseItem.plan_item_id).where(own).correlate(None), purchase.row.id)
    MONEY.units(MONEY.decimal(max(starts.values())))
    return starts


class _File(LotAction):
    stored_name = "file"

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        items, row = purchase.items([number]), purchase.row
        terms = lot_terms(purchase.terms, lot_name(items), items)
        if row.hold_id is not None:
            rest = ledger.release(tx, row.hold_id).remaining_units - MONEY.units(
                terms.deposit or MONEY.decimal(0)
            )
            row.hold_id = (
                ledger.hold(tx, row.account_id, tx.reference.currency, rest, row.subject) if rest else None
            )
        attached = [(one.kind, one.file_id) for one in purchase.files()]
        procedure = requests.file_lot(tx, row.id, row.account_id, terms, attached)
        tx.add(PurchaseLot(purchase_id=row.id, number=number, auction_id=procedure.auction.id))


def _filed_lots(tx: Transaction, purchase: LoadedPurchase, *states: State, rule: str) -> list[int]:
    purchase.require_idle()
    return chosen_lots((), purchase.lots_in(*states), _("No lot of this purchase is at that stage."), rule)


class AnnouncePurchase(Command[None]):
    """All lots open together. Each closes `minutes_apart` after the one before."""

    caption = _("Announce the purchase")
    roles = (Role.OPERATOR,)
    in_steps = True

    purchase_id: int
    day: date | None = None
    opens: time | None = None
    bidding_minutes: int | None = None

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        lots = _filed_lots(tx, purchase, State.FILED, rule="PRO-2")
        usual, stagger = (
            lot(purchase, lots[0]).rules.bidding_minutes,
            purchase.terms.minutes_apart * (len(lots) - 1),
        )
        minutes = usual if self.bidding_minutes is None else self.bidding_minutes
        if (
            stagger + inputs.within(minutes, "bidding_minutes", 1, LONGEST_BIDDING_MINUTES)
            > LONGEST_BIDDING_MINUTES
        ):
            text = _(
                "The last lot would close more than {most} minutes after the opening.",
                most=LONGEST_BIDDING_MINUTES,
            )
            raise Refusal("out_of_range", text, rule="TND-1", field="bidding_minutes")
        purchase.row.published_at = tx.now
        for_each(tx, purchase, [(_Announce(self.day, self.opens, minutes, lots), lots)])
        opens_at = lot(purchase, lots[0]).timetable.opens_at
        tell_all(tx, purchase, _("The purchase is announced. Bidding opens on {moment}.", moment=opens_at))
        if purchase.row.replaces_id is not None:
            text = _(
                "The purchase is replaced by {number}. You can carry your application over.",
                number=purchase.number,
            )
            tell_all(tx, purchase_of(tx, purchase.row.replaces_id), text)


class _Announce(LotAction):
    stored_name = "announce"

    day: date | None
    opens: time | None
    minutes: int
    order: list[int]

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        procedure, apart, place = (
            lot(purchase, number),
            purchase.terms.minutes_apart,
            self.order.index(number),
        )
        # So that the broker can accept all the winners together, each waits for the last lot.
        procedure.auction.waits_minutes = apart * (len(self.order) - 1 - place)
        decisions.announce(tx, procedure, self.day, self.opens, self.minutes + apart * place)


class RefusePurchase(Command[None]):
    caption = _("Refuse the purchase")
    roles = (Role.OPERATOR,)
    in_steps = True

    purchase_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        purchase, reason = purchase_of(tx, self.purchase_id), inputs.paragraph(self.reason, "reason")
        for_each(tx, purchase, [(_Refuse(reason), _filed_lots(tx, purchase, State.FILED, rule="PRO-2"))])
        tell_all(tx, purchase, _("The exchange has refused the request: {reason}", reason=reason))


class _Refuse(LotAction):
    stored_name = "refuse"

    reason: str

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        decisions.refuse(tx, lot(purchase, number), self.reason)


class PostponePurchase(Command[None]):
    caption = _("Postpone the purchase")
    roles = (Role.OPERATOR,)
    in_steps = True

    purchase_id: int
    day: date
    reason: str
    opens: time | None = None

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        lots = _filed_lots(tx, purchase, *BEFORE_BIDDING, rule="PRO-3")
        for_each(tx, purchase, [(_Postpone(self.day, self.opens, self.reason), lots)])
        opens_at = lot(purchase, lots[0]).timetable.opens_at
        tell_all(tx, purchase, _("The purchase is postponed. Bidding opens on {moment}.", moment=opens_at))


class _Postpone(LotAction):
    stored_name = "postpone"

    day: date
    opens: time | None
    reason: str

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        decisions.postpone(tx, lot(purchase, number), self.day, self.opens, self.reason)


class WithdrawPurchase(Command[Created]):
    """Until bidding opens. It answers with the draft of its replacement, or else with itself."""

    caption = _("Withdraw the purchase")
    roles = (Role.TRADER,)
    in_steps = True

    purchase_id: int
    reason: str
    replaces: bool = True

    def run(self, tx: Transaction) -> Created:
        purchase, reason = purchase_of(tx, self.purchase_id), inputs.paragraph(self.reason, "reason")
        purchase.require_own()
        if purchase.lots_in(State.BIDDING, State.REVIEW, State.ACCEPTANCE, State.CONCLUDED, State.UNACCEPTED):
            raise conflict(
                "bidding_begun",
                _("Bidding has opened, so the request can no longer be withdrawn."),
                rule="TND-7",
            )
        lots = _filed_lots(tx, purchase, State.FILED, *BEFORE_BIDDING, rule="TND-7")
        purchase.row.withdrawn_for = reason
        tell_all(tx, purchase, _("The initiator has withdrawn the request: {reason}", reason=reason))
        for_each(tx, purchase, [(_Withdraw(reason), lots)])
        return Created(copied(tx, purchase, lots).id if self.replaces else purchase.row.id)


class _Withdraw(LotAction):
    stored_name = "withdraw"

    reason: str

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        requests.withdraw(tx, lot(purchase, number), self.reason)

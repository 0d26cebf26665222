"""Decisions on a purchase's applicants, and its admitted lists (TND-4, TND-5)."""

from collections import defaultdict
from collections.abc import Sequence

from msgspec import Struct
from sqlmodel import col, func, select

from auctions.procurement import applications
from auctions.procurement.applications import GROUND_NAMES, PARTICIPANTS
from auctions.procurement.states import State
from auctions.procurement.tables import (
    Application,
    RefusalGround,
    Standing,
)
from auctions.tenders import ranges
from auctions.tenders.committee import by_majority, committee_of
from auctions.tenders.loaded import LoadedPurchase, chosen_lots, purchase_of
from auctions.tenders.lots import LotAction, for_each, lot, tell, tell_all
from auctions.tenders.tables import AdmissionVote, PurchaseLot
from core.base import inputs
from core.base.access import Role
from core.base.ids import NO_ID
from core.base.refusal import forbidden
from core.base.text import _
from core.reference.context import Transaction
from core.store.command import Command

MOST_DECISIONS = 200


class AdmissionVerdict(Struct, forbid_unknown_fields=True):
    applicant: int
    """The id that the purchase's table of admission gives it."""
    admits: bool | None
    """Null, from a member of the committee, declares a tie to the applicant."""
    lots: Sequence[int] = ()
    """By default all that wait."""
    ground: RefusalGround | None = None
    reason: str = ""


class DecideApplicants(Command[None]):
    """With a committee these are one member's votes, and a majority of those who have no tie decides."""

    caption = _("Decide on the applicants")
    roles = PARTICIPANTS
    in_steps = True

    purchase_id: int
    verdicts: list[AdmissionVerdict]

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        purchase.require_own()
        inputs.within(len(self.verdicts), "verdicts", 1, MOST_DECISIONS)
        seats = committee_of(tx, purchase.row.account_id)
        if seats and tx.user_id not in seats:
            raise forbidden(
                _("The buyer's committee decides this by vote."), code="committee_decides", rule="TND-6"
            )
        open_lots, waiting = set(purchase.lots_in(State.ANNOUNCED)), defaultdict[int, set[int]](set)
        query = select(Application.account_id, PurchaseLot.number).join(
            PurchaseLot, col(PurchaseLot.auction_id) == Application.auction_id
        )
        pending = (PurchaseLot.purchase_id == self.purchase_id, Application.standing == Standing.PENDING)
        for account_id, number in tx.session.connection().execute(query.where(*pending)).all():
            waiting[account_id].add(number)
        work = []
        for verdict in self.verdicts:
            lots = chosen_lots(
                verdict.lots,
                sorted(waiting[verdict.applicant] & open_lots),
                _("This application no longer waits for a decision."),
                "PRO-5",
            )
            vote = _vote(tx, purchase, verdict, lots, by_committee=bool(seats))
            decided = (
                by_majority(tx, vote, lots, seats)
                if seats
                else {(vote.admits, vote.ground, vote.reason): lots}
            )
            vote.admitted, vote.refused = (
                ranges.spelled(lot for key, some in decided.items() if key[0] is way for lot in some)
                for way in (True, False)
            )
            tx.add(vote)
            for (admits, ground, reason), some in decided.items():
                work.append((_Decide(verdict.applicant, None if admits else ground, reason), some))
                waiting[verdict.applicant].difference_update(some)
        for_each(tx, purchase, work)
        for action, lots in work:
            _tell_decision(tx, purchase, action, ranges.spelled(lots))


def _vote(
    tx: Transaction,
    purchase: LoadedPurchase,
    verdict: AdmissionVerdict,
    lots: list[int],
    *,
    by_committee: bool,
) -> AdmissionVote:
    if verdict.admits is None and not by_committee:
        raise inputs.required("admits")
    if verdict.admits is False and verdict.ground is None:
        raise inputs.required("ground")
    return AdmissionVote(
        purchase_id=purchase.row.id,
        applicant_id=verdict.applicant,
        user_id=tx.user_id,
        at=tx.now,
        lots=ranges.spelled(lots),
        admits=verdict.admits,
        ground=verdict.ground if verdict.admits is False else None,
        reason=inputs.paragraph(verdict.reason, "reason", optional=verdict.admits is True),
        by_committee=by_committee,
    )


class _Decide(LotAction):
    stored_name = "decide"
    is_light = True

    applicant: int
    ground: RefusalGround | None
    reason: str

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        procedure = lot(purchase, number)
        own = (Application.auction_id == procedure.auction.id, Application.account_id == self.applicant)
        application = tx.session.exec(
            select(Application).where(*own).order_by(col(Application.id).desc())
        ).first()
        assert application is not None
        applications.decide(tx, procedure, application, self.ground, self.reason)


def _tell_decision(tx: Transaction, purchase: LoadedPurchase, action: _Decide, lots: str) -> None:
    text = _("The application is admitted for lots {lots}.", lots=lots)
    if action.ground is not None:
        text = _(
            "The application is refused for lots {lots}. {ground}: {reason}",
            lots=lots,
            ground=GROUND_NAMES[action.ground],
            reason=action.reason,
        )
    tell(tx, purchase, [action.applicant], text)


class AdmissionFiled(Struct):
    """An event."""

    purchase_id: int
    last_vote_id: int


class FileLists(Command[None]):
    """For every lot whose applications are all decided, and that has enough admitted."""

    caption = _("File the admitted lists")
    roles = (Role.TRADER,)
    in_steps = True

    purchase_id: int

    def run(self, tx: Transaction) -> None:
        purchase = purchase_of(tx, self.purchase_id)
        purchase.require_own()
        lots = chosen_lots(
            (),
            lots_to_list(purchase),
            _("No lot is ready: each needs two admitted, and no application undecided."),
            "PRO-7",
        )
        for_each(tx, purchase, [(_List(), lots)])
        tell_all(
            tx, purchase, _("The admitted lists of lots {lots} are published.", lots=ranges.spelled(lots))
        )
        newest = (
            select(AdmissionVote.id)
            .where(AdmissionVote.purchase_id == self.purchase_id)
            .order_by(col(AdmissionVote.id).desc())
        )
        vote_id = purchase.row.listed_with_vote = tx.session.exec(newest.limit(1)).first() or NO_ID
        tx.emit(AdmissionFiled(self.purchase_id, vote_id))


def lots_to_list(purchase: LoadedPurchase) -> list[int]:
    if not purchase.terms.qualification:
        return []
    query = select(PurchaseLot.number, Application.standing, func.count()).join(
        Application, col(PurchaseLot.auction_id) == Application.auction_id
    )
    grouped = query.where(PurchaseLot.purchase_id == purchase.row.id).group_by(
        col(PurchaseLot.number), col(Application.standing)
    )
    counts = {(number, standing): count for number, standing, count in purchase.context.session.exec(grouped)}
    return [
        one
        for one in purchase.lots_in(State.ANNOUNCED)
        if counts.get((one, Standing.ADMITTED), 0) > 1 and (one, Standing.PENDING) not in counts
    ]


class _List(LotAction):
    stored_name = "list"

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        applications.FileList(lot(purchase, number).auction.id).run(tx)

"""One case as it stands. Only its parties, its panel and its secretary ever get one (ARB-2)."""

from functools import cached_property

from sqlmodel import col, select

from arbitration.disputes.states import MOVES, Move, Part, State
from arbitration.disputes.tables import CaseEntry, Dispute, Ruling, Seat, Vote
from clearing.deals import Side, account_id_of
from clearing.performance.loaded import LoadedPerformance as Performing
from clearing.performance.tables import Performance
from clearing.tables import Deal
from core.base.access import Mode, Role
from core.base.refusal import conflict, forbidden, not_found
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Context
from core.reference.members.notices import users_in
from core.reference.members.parties import Party, party_of
from core.reference.rulebooks.oversight import ArbitrationRules

PARTY_ROLES = (Role.TRADER, Role.CLIENT, Role.ISSUER)


def side_of(context: Context, deal: Deal) -> Side | None:
    """For which the actor speaks. A broker of both sides speaks only for its own account."""
    parties = {side: party_of(context, account_id_of(deal, side)) for side in Side}
    own = [side for side, party in parties.items() if party.is_own(context.actor)]
    return next((side for side in own if len(own) == 1 or parties[side].client is None), None)


class Case:
    def __init__(self, context: Context, row: Dispute) -> None:
        self.context = context
        self.row = row
        self.deal = context.get(Deal, row.deal_id)
        self.subject = Subject.CASE.of(row.id)
        self.number = number_of(self.subject)

    @property
    def rules(self) -> ArbitrationRules:
        found = self.context.reference.versions[self.deal.rulebook_id].rules.arbitration
        if found is None:
            raise ValueError("a deal keeps the rulebook under which its case was opened")
        return found

    def party(self, side: Side) -> Party:
        return party_of(self.context, account_id_of(self.deal, side))

    @cached_property
    def performing(self) -> Performing | None:
        row = self.context.session.get(Performance, self.deal.id)
        return Performing(self.context, row) if row else None

    @cached_property
    def entries(self) -> list[CaseEntry]:
        query = select(CaseEntry).where(CaseEntry.dispute_id == self.row.id)
        return list(self.context.session.exec(query.order_by(col(CaseEntry.id))))

    @cached_property
    def rulings(self) -> list[Ruling]:
        return list(
            self.context.session.exec(
                select(Ruling).where(Ruling.dispute_id == self.row.id).order_by(col(Ruling.id))
            )
        )

    @cached_property
    def all_seats(self) -> list[Seat]:
        return list(
            self.context.session.exec(
                select(Seat).where(Seat.dispute_id == self.row.id).order_by(col(Seat.id))
            )
        )

    @property
    def seats(self) -> list[Seat]:
        return [seat for seat in self.all_seats if seat.left_at is None]

    def votes_for(self, ruling: Ruling) -> list[tuple[Seat, Vote]]:
        query = (
            select(Vote).where(col(Vote.seat_id).in_([seat.id for seat in self.seats])).order_by(col(Vote.id))
        )
        last = {vote.seat_id: vote for vote in self.context.session.exec(query)}
        return [
            (seat, last[seat.id])
            for seat in self.seats
            if seat.id in last and last[seat.id].ruling_id == ruling.id
        ]

    @property
    def drafts(self) -> list[Ruling]:
        """Of those who still sit."""
        return [one for one in self.rulings if one.user_id in {seat.user_id for seat in self.seats}]

    @property
    def offer(self) -> Ruling | None:
        """A new offer to settle replaces the last. It stands until it is declined or withdrawn."""
        last = next((one for one in reversed(self.rulings) if one.offered_by), None)
        ended = {
            one.about_id for one in self.entries if one.move in (Move.DECLINE_OFFER, Move.WITHDRAW_OFFER)
        }
        return None if last is None or last.id in ended else last

    @property
    def has_signed(self) -> bool:
        """Whether the actor is an arbitrator who has signed a draft, and none has come since."""
        newest = max((one.seq for one in self.drafts), default=0)
        votes = (pair for draft in self.drafts for pair in self.votes_for(draft))
        return any(seat.user_id == self.context.actor.user_id and vote.seq > newest for seat, vote in votes)

    @property
    def secretaries(self) -> list[int]:
        """Its own. While it has none at work, any may take it."""
        at_work = users_in(self.context, Role.SECRETARY) if self.row.claimed_at else []
        return [self.row.secretary_id] if self.row.secretary_id in at_work else at_work

    @property
    def ruling(self) -> Ruling | None:
        return next((one for one in self.rulings if one.id == self.row.ruling_id), None)

    @property
    def open_challenges(self) -> list[CaseEntry]:
        decided = {one.about_id for one in self.entries if one.move is Move.DECIDE_CHALLENGE}
        seated = {seat.id for seat in self.seats}
        return [
            one
            for one in self.entries
            if one.move is Move.CHALLENGE and one.id not in decided and one.about_id in seated
        ]

    @property
    def accepted_by(self) -> set[Side | None]:
        """The sides that have accepted the panel as it is now."""
        since = max((one.id for one in self.entries if one.move is Move.APPOINT), default=0)
        return {one.side for one in self.entries if one.move is Move.ACCEPT_PANEL and one.id > since}

    @cached_property
    def side(self) -> Side | None:
        return side_of(self.context, self.deal)

    @property
    def part(self) -> Part | None:
        """The actor's. Until there is a claim, a case is the parties' alone."""
        actor = self.context.actor
        if self.side is not None:
            return Part.CLAIMANT if self.side is self.row.claimant else Part.RESPONDENT
        if actor.role is Role.SECRETARY and actor.user_id in self.secretaries:
            return Part.SECRETARY
        return Part.ARBITRATOR if actor.user_id in {seat.user_id for seat in self.seats} else None

    def is_timely(self, move: Move) -> bool:
        return self.row.state in MOVES[move][1] and self._has_its_object(move)

    def _has_its_object(self, move: Move) -> bool:
        row = self.row
        match move:
            case Move.ACCEPT_PANEL | Move.CHALLENGE:
                return self.side not in self.accepted_by and bool(
                    row.due_at and self.context.now < row.due_at
                )
            case Move.DECIDE_CHALLENGE:
                return bool(self.open_challenges)
            case Move.RECORD_HEARING:
                return row.hearing_at is not None and row.hearing_at <= self.context.now
            case Move.SIGN_AWARD:
                return bool(self.drafts)
            case Move.CARRY_OUT:
                return row.signed_at is not None
            case Move.WITHDRAW_OFFER:
                return self.offer is not None and self.offer.offered_by is self.side
            case Move.HAND_OVER:
                return len(users_in(self.context, Role.SECRETARY)) > 1
            case Move.ACCEPT_SETTLEMENT | Move.DECLINE_OFFER:
                return self.offer is not None and self.offer.offered_by is not self.side
            case _:
                return True

    @property
    def moves(self) -> list[Move]:
        """What the actor may do now."""
        actor = self.context.actor
        may_act = actor.mode is Mode.TRADE and actor.role is not Role.MEMBER_ADMIN
        moves = [
            move
            for move, (parts, _states) in MOVES.items()
            if may_act and self.part in parts and self.is_timely(move)
        ]
        if Move.SIGN_AWARD in moves and len(self.drafts) == 1 and self.has_signed:
            moves.remove(Move.SIGN_AWARD)
        return moves


def case_of(context: Context, case_id: int) -> Case:
    case = Case(context, context.get(Dispute, case_id))
    if case.part is None and context.actor.role is not Role.SYSTEM:
        raise not_found()
    return case


def case_for(context: Context, case_id: int, move: Move) -> Case:
    case = case_of(context, case_id)
    if case.part not in MOVES[move][0]:
        raise forbidden(_("This step is for somebody else in the case."), code="not_your_step", rule="ARB-2")
    if move is Move.CLAIM and case.row.state is State.AMICABLE:
        text = _("The parties have until {moment} to settle amicably.", moment=case.row.due_at or context.now)
        raise conflict("too_early", text, rule="ARB-2")
    if move is Move.CARRY_OUT and case.row.state in (State.AWARDED, State.SETTLED):
        raise conflict("already_carried_out", _("This has been carried out."), rule="ARB-3")
    if not case.is_timely(move):
        raise conflict("wrong_stage", _("This step is not possible at this stage of the case."), rule="ARB-2")
    return case

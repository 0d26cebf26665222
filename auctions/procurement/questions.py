"""Questions to the initiator. Answers are public, and the asker is named to nobody (PRO-4)."""

from datetime import datetime

from msgspec import Struct
from sqlmodel import col, select

from auctions.procurement.applications import outside_party
from auctions.procurement.moves import tell
from auctions.procurement.procedure import Procedure, procedure_of
from auctions.procurement.states import BEFORE_BIDDING
from auctions.procurement.tables import Question
from core.base import inputs
from core.base.access import Role, Scope
from core.base.refusal import conflict, not_found
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.parties import party_of
from core.store.command import Command, Created

MOST_QUESTIONS = 20
"""From one account in one auction."""


class QuestionView(Struct):
    id: int
    asked_at: datetime
    text: str
    answer: str | None
    answered_at: datetime | None


class AskQuestion(Command[Created]):
    caption = _("Ask a question")
    roles = (Role.CLIENT, Role.TRADER)
    scope = Scope.BID

    auction_id: int
    text: str
    account: str | None = None

    def run(self, tx: Transaction) -> Created:
        procedure = procedure_of(tx, self.auction_id)
        procedure.require_state(*BEFORE_BIDDING, rule="PRO-4")
        account_id = outside_party(procedure, self.account).account.id
        if sum(asked.account_id == account_id for asked in questions_of(procedure)) >= MOST_QUESTIONS:
            text = _("A participant can ask at most {most} questions.", most=MOST_QUESTIONS)
            raise conflict("too_many_questions", text)
        asked = inputs.paragraph(self.text, "text")
        question = tx.add(
            Question(auction_id=self.auction_id, account_id=account_id, asked_at=tx.now, text=asked)
        )
        tell(tx, procedure, [procedure.initiator], _("A question waits for your answer."))
        return Created(question.id)


class AnswerQuestion(Command[None]):
    caption = _("Answer the question")
    roles = (Role.CLIENT, Role.TRADER)

    auction_id: int
    question_id: int
    answer: str

    def run(self, tx: Transaction) -> None:
        procedure = procedure_of(tx, self.auction_id)
        procedure.require_initiator()
        question = tx.get(Question, self.question_id)
        if question.auction_id != self.auction_id:
            raise not_found()
        procedure.require_state(*BEFORE_BIDDING, rule="PRO-4")
        if question.answer is not None:
            raise conflict("already_answered", _("This question has been answered."), rule="GEN-5")
        question.answer, question.answered_at = inputs.paragraph(self.answer, "answer"), tx.now
        told = [party_of(tx, question.account_id), *map(procedure.party, procedure.live_applications())]
        tell(tx, procedure, told, _("The initiator has answered a question."))


def questions_of(procedure: Procedure) -> list[Question]:
    query = select(Question).where(Question.auction_id == procedure.auction.id).order_by(col(Question.id))
    return list(procedure.context.session.exec(query))


def visible_questions(procedure: Procedure) -> list[QuestionView]:
    """Until it is answered, a question is seen by its asker, the initiator's side and the exchange."""
    context = procedure.context
    sees_all = context.actor.is_staff or procedure.is_initiators
    return [
        QuestionView(row.id, row.asked_at, row.text, row.answer, row.answered_at)
        for row in questions_of(procedure)
        if sees_all or row.answer is not None or party_of(context, row.account_id).is_own(context.actor)
    ]

"""What the pages call a performance's methods, states, steps and moves."""

from typing import Any

from clearing.debts import CAUSE_NAMES
from clearing.performance import agreements, endings, steps
from clearing.performance.queries import Move
from clearing.performance.rules import Action
from clearing.performance.tables import State, StepKind
from core.base.text import Text, _
from core.reference.terms.wording import METHOD_NAMES, METHODS_EXPLAINED
from core.store.command import Command

METHODS = METHOD_NAMES
EXPLAINED = METHODS_EXPLAINED
CAUSES = CAUSE_NAMES
STATES: dict[State, tuple[Text, str]] = {
    State.OPEN: (_("Being performed"), "info"),
    State.PERFORMED: (_("Performed"), "good"),
    State.DEFAULTED: (_("Defaulted"), "bad"),
    State.UNDONE: (_("Undone"), ""),
}
DUTIES: dict[Action, Text] = {
    Action.PAY: _("The buyer must pay"),
    Action.DELIVER: _("The seller must deliver"),
    Action.DEPOSIT_RECEIPT: _("The seller must put up a warehouse receipt"),
}
STEPS: dict[StepKind, Text] = {
    StepKind.PAID: _("Payment made"),
    StepKind.SHIPPED: _("Delivery reported"),
    StepKind.RECEIPT_DEPOSITED: _("Warehouse receipt put up"),
    StepKind.OBJECTED: _("Objection to a delivery"),
    StepKind.CONFIRMED: _("Delivery confirmed"),
    StepKind.REJECTED: _("Delivery set aside"),
    StepKind.PASSED_ON: _("Passed on to the other side"),
    StepKind.RETURNED: _("Not settled, and returned"),
    StepKind.TERMS_PROPOSED: _("Other terms proposed"),
    StepKind.UNDOING_PROPOSED: _("Undoing proposed"),
    StepKind.DECLINED: _("Proposal declined"),
    StepKind.TERMS_CHANGED: _("Terms changed"),
    StepKind.CLAIMED: _("Default claimed"),
    StepKind.DISMISSED: _("Claim dismissed"),
    StepKind.PERFORMED: _("Performed"),
    StepKind.DEFAULTED: _("Default confirmed"),
    StepKind.UNDONE: _("Undone"),
}
COMMANDS: dict[Move, type[Command[Any]]] = {
    Move.PAY: steps.Pay,
    Move.DELIVER: steps.Deliver,
    Move.COMMIT_RECEIPT: steps.CommitReceipt,
    Move.CONFIRM: steps.ConfirmDelivery,
    Move.OBJECT: steps.ObjectToDelivery,
    Move.REJECT: steps.RejectDelivery,
    Move.ACCEPT: agreements.AcceptProposal,
    Move.DECLINE: agreements.DeclineProposal,
    Move.PROPOSE_TERMS: agreements.ProposeTerms,
    Move.PROPOSE_UNDOING: agreements.ProposeUndoing,
    Move.SET_TERMS: agreements.SetTerms,
    Move.CLAIM: endings.ClaimDefault,
    Move.DISMISS: endings.DismissClaim,
    Move.CONFIRM_DEFAULT: endings.ConfirmDefault,
    Move.UNDO: endings.UndoByRuling,
    Move.PAY_DEBT: endings.PayDealDebt,
}
MOVES: dict[Move, Text] = {move: command.caption for move, command in COMMANDS.items() if command.caption}
WORDS_MAY_DIFFER = _(
    "This deal has no terms as figures. The exchange enforces its method and two dates, and its notes may "
    "say something else. If they do, the sides can agree on other terms, or a clearing officer can set them."
)

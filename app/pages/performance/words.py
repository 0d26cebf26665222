"""What the pages call a performance's methods, states, steps and moves."""

from typing import Any

from clearing.performance import agreements, endings, steps
from clearing.performance.queries import Move
from clearing.performance.rules import METHOD_NAMES, Action
from clearing.performance.tables import State, StepKind
from core.rulebooks.schema import Method
from core.store.command import Command
from core.text import Text, _

METHODS = METHOD_NAMES
EXPLAINED: dict[Method, Text] = {
    Method.ESCROW: _("The exchange holds the buyer's money, and passes it on as deliveries are confirmed."),
    Method.AGAINST_RECEIPT: _("The seller puts up a warehouse receipt, which goes to the buyer as it pays."),
    Method.PREPAYMENT: _("The buyer's money goes to the seller at once, and the goods follow."),
    Method.DELIVERY_FIRST: _("The seller delivers, and then the buyer pays."),
}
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
}
MOVES: dict[Move, Text] = {move: command.caption for move, command in COMMANDS.items() if command.caption}

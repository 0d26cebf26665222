"""What the states of custody are called, and the classes that colour them."""

from clearing.receipts.tables import PledgeState, Purpose, ReceiptKind, RequestState
from clearing.settlement.tables import InstructionState, Verdict
from core.base.text import _

KINDS = {ReceiptKind.SIMPLE: _("Simple receipt"), ReceiptKind.DOUBLE: _("Double receipt")}
PURPOSES = {Purpose.DEPOSIT: _("Deposit of a receipt"), Purpose.REDEMPTION: _("Redemption")}
REQUESTS = {
    RequestState.WAITING: (_("Waits for an officer"), "warn"),
    RequestState.DONE: (_("Carried out"), "good"),
    RequestState.REFUSED: (_("Refused"), "bad"),
    RequestState.WITHDRAWN: (_("Taken back"), ""),
}
PLEDGES = {
    PledgeState.OFFERED: (_("Waits for the pledgee"), "warn"),
    PledgeState.ACTIVE: (_("In force"), "good"),
    PledgeState.DEMANDED: (_("Demanded"), "bad"),
    PledgeState.HANDING_OVER: (_("Being handed over"), "warn"),
    PledgeState.HANDED_OVER: (_("Handed to the pledgee"), ""),
    PledgeState.RELEASED: (_("Pledge released"), ""),
    PledgeState.CALLED_OFF: (_("Pledge called off"), ""),
}
INSTRUCTIONS = {
    InstructionState.SENT: (_("Waits for an answer"), "warn"),
    InstructionState.CONFIRMED: (_("Settled"), "good"),
    InstructionState.REJECTED: (_("Not settled"), "bad"),
    InstructionState.CANCELLED: (_("Instruction cancelled"), ""),
}
RESULTS = {True: _("Settled"), False: _("Not settled")}
VERDICTS = {
    Verdict.APPLIED: (_("Applied"), "good"),
    Verdict.CONTRADICTORY: (_("Contradicts an earlier answer"), "bad"),
    Verdict.STALE: (_("To an earlier attempt"), "bad"),
    Verdict.UNKNOWN: (_("To nothing that was sent"), "bad"),
}

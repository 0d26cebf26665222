"""Each kind of thing that can be signed with a national key."""

from core.reference.context import Context
from core.reference.rulebooks.signatures import SignableKind
from reporting.signables.applications import ApplicationToSign, MembershipToSign
from reporting.signables.decisions import AwardToSign, ContractToSign, ProtocolToSign, ReportToSign
from reporting.signables.signable import Signable

_KINDS = {
    one.kind: one
    for one in (
        ContractToSign,
        ProtocolToSign,
        ApplicationToSign,
        MembershipToSign,
        AwardToSign,
        ReportToSign,
    )
}


def signable_of(context: Context, kind: SignableKind, record_id: int) -> Signable:
    return _KINDS[kind](context, record_id)

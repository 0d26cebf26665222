"""Each accepted national signature still holds, on the evidence that was stored with it."""

from collections.abc import Iterator

from sqlmodel import col, select

from core.reference.context import Context
from reporting.national.tables import CheckState, NationalSignature
from reporting.signables.queries import stored_signature
from reporting.signing.national.check import Grounds, check_cms


def audit_national_signatures(context: Context) -> Iterator[str]:
    valid = select(NationalSignature.id).where(NationalSignature.state == CheckState.VALID)
    for signature_id in context.session.exec(valid.order_by(col(NationalSignature.id))).all():
        stored = stored_signature(context, signature_id)
        signers = check_cms(
            stored.cms, stored.content, Grounds(stored.authorities, stored.at, stored.evidence)
        )
        if any(one.problems or one.questions for one in signers):
            yield f"national_signature: signature {signature_id} on {stored.number} does not hold"

"""The sandbox's test authority, and the key that it gives a visitor in place of NCALayer's."""

from datetime import date, time

from app.demo import cast
from app.demo.authority import CertifiedKey
from app.demo.stage import Stage
from app.demo.stories import Story
from core.base.access import Actor
from core.base.calendar import Calendar
from core.reference.founding import OPERATOR_LOGIN
from core.store.files import Upload
from reporting.national.authorities import AddAuthority
from reporting.national.logins import LinkNationalKey, company_tax_id
from reporting.signing.national import gost
from reporting.signing.national.holders import KeyHolder

_LINKED = (cast.SUPPLIER.client, OPERATOR_LOGIN, *cast.ARBITRATORS)


def national_story(stage: Stage, calendar: Calendar, today: date) -> Story:
    yield calendar.moment(today, time(10, 21))
    if not gost.is_available():
        return
    authority = _authority(stage)
    certificate, listed = (
        Upload("test.cer", authority.certificate),
        Upload("test.crl", authority.revocation_list()),
    )
    # Visitors try PDF signatures with certificates of their own making.
    stage.do(OPERATOR_LOGIN, AddAuthority(certificate, revocation_list=listed, checks_pdf=False))
    for login in _LINKED:
        stage.do(login, LinkNationalKey(_holder(stage, stage.actor(login)), 0))


def sign_with_test_key(stage: Stage, actor: Actor, content: bytes, company: str, tax_id: str) -> bytes:
    """A document is signed for the `company` that its page asks for. A challenge names its purpose."""
    is_document, holder = content.startswith(b"%PDF-"), _holder(stage, actor)
    if is_document and tax_id:
        holder = KeyHolder(holder.name, holder.tax_id, company, tax_id)
    elif b"\nlogin\n" in content:
        holder = _holder(stage, stage.actor(cast.SUPPLIER.client))
    key = _authority(stage).issue(holder.name, holder.tax_id, holder.company, holder.company_tax_id)
    return key.sign(content, attached=not is_document)


def _authority(stage: Stage) -> CertifiedKey:
    return CertifiedKey.authority("Sandbox Test Authority (GOST 2015)", stage.exchange.folder.site_secret())


def _holder(stage: Stage, actor: Actor) -> KeyHolder:
    """No real IIN has a thirteenth month."""
    tax_id = f"9013{actor.user_id or 0:08}"
    if actor.user_id is None:
        return KeyHolder("Demo Newcomer", tax_id, cast.STRANGER.name, cast.STRANGER.tax_id)
    return KeyHolder(actor.name, tax_id, "Demo company", stage.exchange.read(actor, company_tax_id))

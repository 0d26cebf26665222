"""One page for all that can be signed with a national key."""

from litestar import get
from litestar.params import FromPath

from app.http.downloads import attachment
from app.pages import names
from app.pages.fields import Field, Files, Radio
from app.pages.forms import Entries, Form
from app.pages.national.fields import CMS
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.national_keys import Signing
from app.service.limits import LARGEST_SIGNED_UPLOAD_BYTES
from app.service.paths import path_of
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.rulebooks.signatures import SignableKind
from reporting.contracts.announced import LARGEST_CONTRACT_MB
from reporting.national.tables import CheckState

SIGNABLE = "/signatures/{signable:str}/{signable_id:int}"
OF_APPLICANT = "/apply/{secret:str}/signatures"
_STATES = {
    CheckState.WAITING: (_("Being checked…"), "info"),
    CheckState.VALID: (_("Valid"), "good"),
    CheckState.REFUSED: (_("Does not count"), "bad"),
}
_WAITS = _(
    "Its authority has not yet said whether the certificate is revoked. The signature counts once it has."
)
_FILE = Files(
    "file",
    _("CMS signature"),
    many=False,
    optional=True,
    depends=True,
    largest_mb=LARGEST_CONTRACT_MB,
    hint=_("Download the PDF above and sign it with any program. The signature may be attached or detached."),
)


async def _page(request: PageRequest, signing: Signing, back: str | None = None) -> Reply:
    view, here = await signing.show(), request.scope["path"]
    sides = {one.side: names.SIDES[one.side] for one in view.may_sign if one.side}
    fields: list[Field] = [CMS, _FILE, *([Radio("side", _("On behalf of"), sides)] if len(sides) > 1 else [])]
    form = Form(_("Sign with a national key"), fields, back=back or path_of(view.subject))

    async def act(entries: Entries) -> Reply:
        if not (cms := entries["cms"] or next((one.content for one in entries["file"]), b"")):
            raise Refusal("required", _("Choose a file."), field="file")
        try:
            taken = await signing.sign(entries.get("side"), cms)
        except Refusal as refusal:
            # What NCALayer has made is not in the field of the upload.
            raise Refusal(refusal.code, refusal.text, rule=refusal.rule, ground=refusal.ground) from None
        is_valid = taken.state is CheckState.VALID
        return (
            request.go(form.back, _("Your signature has been checked, and counts."))
            if is_valid
            else request.go(here)
        )

    return await request.handle(
        form, act, "national/signing.html", signing=view, here=here, states=_STATES, waits=_WAITS
    )


@form_page(SIGNABLE, request_max_body_size=LARGEST_SIGNED_UPLOAD_BYTES)
async def signatures(
    request: PageRequest, signable: FromPath[SignableKind], signable_id: FromPath[int]
) -> Reply:
    return await _page(request, Signing(request, signable, signable_id))


@get(SIGNABLE + "/to-sign.pdf")
async def file(request: PageRequest, signable: FromPath[SignableKind], signable_id: FromPath[int]) -> Reply:
    return attachment(await Signing(request, signable, signable_id).file())


@get(SIGNABLE + "/signed.zip")
async def bundle(request: PageRequest, signable: FromPath[SignableKind], signable_id: FromPath[int]) -> Reply:
    return attachment(await Signing(request, signable, signable_id).bundle())


@form_page(OF_APPLICANT)
async def applicants_signatures(request: PageRequest, secret: FromPath[str]) -> Reply:
    return await _page(request, await Signing.of_applicant(request, secret), f"/apply/{secret}")


@get(OF_APPLICANT + "/to-sign.pdf")
async def applicants_file(request: PageRequest, secret: FromPath[str]) -> Reply:
    return attachment(await (await Signing.of_applicant(request, secret)).file())


@get(OF_APPLICANT + "/signed.zip")
async def applicants_bundle(request: PageRequest, secret: FromPath[str]) -> Reply:
    return attachment(await (await Signing.of_applicant(request, secret)).bundle())


PUBLIC_ROUTES = (applicants_signatures, applicants_file, applicants_bundle)
ROUTES = (signatures, file, bundle)

"""A user's own certificates. The profile lists them."""

from litestar.params import FromPath

from app.pages.fields import Files
from app.pages.forms import Entries, Form
from app.pages.profile import YOUR_PASSWORD
from app.pages.request import PageRequest, Reply, form_page
from core.base.text import _
from reporting.certificates import RegisterCertificate, RevokeCertificate, list_certificates


@form_page("/profile/certificates/new")
async def register(request: PageRequest) -> Reply:
    request.expect(RegisterCertificate)
    hint = _("ECDSA or RSA, in PEM or DER form. Never upload the private key.")
    file = Files("file", _("Certificate"), many=False, largest_mb=1, hint=hint)
    intro = _("A contract that is signed with its key counts as signed by you.")

    async def act(entries: Entries) -> Reply:
        await request.confirm_password(entries["password"])
        await request.send_command(RegisterCertificate(entries["file"][0]))
        return request.go("/profile", _("The certificate is registered."))

    return await request.handle(
        Form(_("Register a certificate"), [file, YOUR_PASSWORD], intro=intro, back="/profile"), act
    )


@form_page("/profile/certificates/{certificate_id:int}/revoke")
async def revoke(request: PageRequest, certificate_id: FromPath[int]) -> Reply:
    form = Form(
        _("Revoke the certificate"),
        about="".join(one.holder for one in await request.ask(list_certificates) if one.id == certificate_id),
        warning=_("It can sign nothing more. What it has signed stays signed."),
        dangerous=True,
        back="/profile",
    )
    return await request.offer(
        form, lambda _entries: RevokeCertificate(certificate_id), _("The certificate is revoked.")
    )


ROUTES = (register, revoke)

"""A trader's keys for orders, and an administrator's hold on a user's tokens and keys."""

from collections.abc import Callable

from litestar.params import FromPath

from app.pages.fields import Field, Paragraph
from app.pages.forms import Entries, Form
from app.pages.profile import YOUR_PASSWORD
from app.pages.request import PageRequest, Reply, form_page
from core.base.refusal import not_found
from core.base.text import _
from core.reference.members.order_keys import RegisterOrderKey, RevokeOrderKey
from core.reference.members.users import RevokeUsersToken
from core.store.command import Command
from reporting.certificates import RevokeCertificate

_REVOKERS: dict[str, Callable[[int], Command[None]]] = {
    "tokens": RevokeUsersToken,
    "order-keys": RevokeOrderKey,
    "certificates": RevokeCertificate,
}


@form_page("/profile/order-keys/new")
async def register(request: PageRequest) -> Reply:
    request.expect(RegisterOrderKey)
    hint = _("P-256, in PEM form. Never paste the private key.")
    fields = [
        Field("label", _("What it is for")),
        Paragraph("public_key", _("Public key"), hint=hint),
        YOUR_PASSWORD,
    ]

    async def act(entries: Entries) -> Reply:
        await request.confirm_password(entries["password"])
        await request.send_command(RegisterOrderKey(entries["label"], entries["public_key"]))
        return request.go("/profile", _("The key is registered."))

    return await request.handle(
        Form(RegisterOrderKey.caption, fields, back="/profile"), act, "membership/order_key.html"
    )


@form_page("/users/{user_id:int}/{kind:str}/{record_id:int}/revoke")
async def revoke(
    request: PageRequest, user_id: FromPath[int], kind: FromPath[str], record_id: FromPath[int]
) -> Reply:
    if kind not in _REVOKERS:
        raise not_found()
    command = _REVOKERS[kind](record_id)
    back = "/profile" if user_id == request.actor.user_id else f"/users/{user_id}"
    form = Form(
        command.caption or _("Revoke access"),
        warning=_("It stops working at once. This cannot be undone."),
        dangerous=True,
        back=back,
    )
    return await request.offer(form, lambda _entries: command, _("Access is revoked."))


ROUTES = (register, revoke)

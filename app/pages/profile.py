"""A user's own password, e-mail and API tokens."""

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Checks, Day, Field, Password, Radio
from app.pages.forms import Entries, Form
from app.pages.pickers import language_options
from app.pages.request import PageRequest, Reply, form_page
from core.base.access import Scope
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.members.credentials import ChangePassword, IssueToken, RevokeToken, list_tokens
from core.reference.members.mailboxes import SetMailbox, show_mailbox
from core.reference.members.order_keys import RegisterOrderKey, list_order_keys
from core.reference.members.second_factor import sealed_secret_of
from core.reference.members.secrets import SHORTEST_PASSWORD, token_secret
from reporting.certificates import RegisterCertificate, list_certificates
from reporting.national.logins import linked_key

NEW_PASSWORD = Password(
    "password", _("New password"), hint=_("At least {least} characters.", least=SHORTEST_PASSWORD)
)
SCOPES = {
    Scope.READ: _("Reading"),
    Scope.TRADE: _("Orders and offers"),
    Scope.BID: _("Applications, deposits and bids"),
}
YOUR_PASSWORD = Password("password", _("Your password"), "current-password")


@get("/profile")
async def profile(request: PageRequest) -> Reply:
    return await request.page(
        "profile.html",
        tokens=await request.ask(list_tokens),
        scopes=SCOPES,
        mailbox=await request.ask(show_mailbox),
        certificates=await request.ask(list_certificates),
        order_keys=await request.ask(list_order_keys) if request.may(RegisterOrderKey) else None,
        national_key=await request.ask(linked_key),
        has_authenticator=await request.ask(sealed_secret_of) is not None,
        may_register=request.may(RegisterCertificate),
    )


@form_page("/profile/mail")
async def set_mailbox(request: PageRequest) -> Reply:
    mailbox, hint = await request.ask(show_mailbox), _("Leave it empty to get no e-mails.")
    language = mailbox.language if mailbox.address else request.reader.language
    fields = [
        Field("address", _("E-mail address"), initial=mailbox.address, hint=hint, optional=True),
        Radio("language", _("Language"), language_options(request), initial=language),
    ]
    unsent = None if request.service.addresses.smtp else _("This exchange sends no e-mail at present.")
    form = Form(_("Notices by e-mail"), fields, submit=_("Save"), warning=unsent, back="/profile")
    return await request.offer(form, lambda entries: SetMailbox(**entries), _("The choice is saved."))


@form_page("/profile/password")
async def change_password(request: PageRequest) -> Reply:
    fields = [
        Password("old_password", _("Current password"), "current-password"),
        NEW_PASSWORD,
        Password("again", _("New password again")),
    ]

    async def act(entries: Entries) -> Reply:
        if entries["password"] != entries["again"]:
            raise Refusal("passwords_differ", _("The two passwords differ."), field="again")
        await request.confirm_password(entries["old_password"], "old_password")
        await request.send_command(ChangePassword(await request.hash_password(entries["password"])))
        return request.go("/login", _("The password is changed. Log in with the new one."))

    return await request.handle(Form(_("Change the password"), fields, back="/profile"), act)


@form_page("/profile/tokens/new")
async def new_token(request: PageRequest) -> Reply:
    async def act(entries: Entries) -> Reply:
        token = request.new_token()
        scopes = entries["scopes"] or None
        await request.send_command(
            IssueToken(entries["label"], token_secret(token), scopes, entries["last_day_valid"])
        )
        return await request.page("token.html", token=token)

    fields = [
        Field("label", _("What it is for")),
        Checks("scopes", _("Limit it to"), SCOPES, optional=True),
        Day("last_day_valid", _("Valid until"), optional=True),
    ]
    intro = _("Unless you limit it, a program that holds the token can do all that you can.")
    return await request.handle(Form(_("Create an API token"), fields, intro=intro, back="/profile"), act)


@form_page("/profile/tokens/{token_id:int}/revoke")
async def revoke_token(request: PageRequest, token_id: FromPath[int]) -> Reply:
    form = Form(
        _("Revoke the token"),
        about="".join(token.label for token in await request.ask(list_tokens) if token.id == token_id),
        warning=_("Programs that use it lose their access at once."),
        dangerous=True,
        back="/profile",
    )
    return await request.offer(form, lambda _entries: RevokeToken(token_id), _("The token is revoked."))


ROUTES = (profile, set_mailbox, change_password, new_token, revoke_token)

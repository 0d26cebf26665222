"""Logging in with a national key. The caller has checked the signature over a fresh challenge."""

from msgspec import Struct
from sqlmodel import col, delete, select

from core.base.access import USERS, Role
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.tables import Client, Member, User
from core.store.command import Command
from reporting.national.tables import NationalLogin
from reporting.signing.national.holders import KeyHolder


class LinkNationalKey(Command[None]):
    """Sent for a user whose password has been checked."""

    caption = _("Link a national key")
    roles = USERS
    personal = True
    confidential = True

    holder: KeyHolder
    challenge: int

    def run(self, tx: Transaction) -> None:
        holder, company = self.holder, company_tax_id(tx)
        if not holder.tax_id:
            raise Refusal("no_holder", _("The certificate names no person's IIN."), rule="DOC-7")
        if company and not holder.speaks_for(company):
            raise not_the_companys(holder, company)
        taken = _login_of(tx, holder)
        if taken and taken.user_id != tx.user_id and tx.get(User, taken.user_id).revoked_at is None:
            raise conflict("key_linked", _("This key already logs in another user."), rule="DOC-7")
        replaced = (col(NationalLogin.user_id) == tx.user_id) | (
            col(NationalLogin.id) == (taken.id if taken else 0)
        )
        tx.session.exec(delete(NationalLogin).where(replaced))
        names = {"name": holder.name, "tax_id": holder.tax_id, "company_tax_id": holder.company_tax_id}
        tx.append(NationalLogin, user_id=tx.user_id, last_challenge=self.challenge, **names)


class UnlinkNationalKey(Command[None]):
    caption = _("Unlink the national key")
    roles = USERS
    personal = True

    def run(self, tx: Transaction) -> None:
        tx.session.exec(delete(NationalLogin).where(col(NationalLogin.user_id) == tx.user_id))


class UseChallenge(Command[None]):
    caption = _("Log in with a national key")
    roles = USERS
    personal = True

    challenge: int

    def run(self, tx: Transaction) -> None:
        login = _own(tx)
        if login is None or self.challenge <= login.last_challenge:
            raise stale_challenge()
        login.last_challenge = self.challenge


class LinkedKey(Struct):
    name: str
    tax_id: str
    company_tax_id: str


def linked_key(context: Context) -> LinkedKey | None:
    login = _own(context)
    return LinkedKey(login.name, login.tax_id, login.company_tax_id) if login else None


def user_with_key(context: Context, holder: KeyHolder) -> User:
    context.actor.require({Role.SYSTEM})
    if (login := _login_of(context, holder)) is None:
        text = _("This key is linked to no user. Log in with your password, and link it in your profile.")
        raise Refusal("key_not_linked", text, rule="DOC-7")
    return context.get(User, login.user_id)


def company_tax_id(context: Context) -> str:
    """Of the company that the actor works for. Empty for an outsider, such as an arbitrator."""
    actor = context.actor
    if actor.client_id:
        return context.get(Client, actor.client_id).tax_id
    if actor.member_id:
        return context.get(Member, actor.member_id).tax_id
    return (actor.is_staff and context.reference.profile.tax_id) or ""


def not_the_companys(holder: KeyHolder, wanted: str) -> Refusal:
    text = _(
        "The key belongs to the tax number {found}, and this needs a key of {wanted}.",
        found=holder.company_tax_id or holder.tax_id or "—",
        wanted=wanted,
    )
    return Refusal("not_the_partys_key", text, rule="DOC-7", field="file")


def stale_challenge() -> Refusal:
    return Refusal(
        "stale_challenge", _("What was signed is out of date or used up. Sign again."), rule="DOC-7"
    )


def _own(context: Context) -> NationalLogin | None:
    return context.session.exec(select(NationalLogin).where(NationalLogin.user_id == context.user_id)).first()


def _login_of(context: Context, holder: KeyHolder) -> NationalLogin | None:
    same = (NationalLogin.tax_id == holder.tax_id, NationalLogin.company_tax_id == holder.company_tax_id)
    return context.session.exec(select(NationalLogin).where(*same)).first()

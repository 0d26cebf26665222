"""Logins, API tokens and passwords. Secrets are hashed before they reach a command."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta

from msgspec import Struct
from sqlmodel import col, select

from core.base import inputs
from core.base.access import USERS, Actor, Role, Scope
from core.base.refusal import conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.directory import access_changed
from core.reference.members.tables import Credential, CredentialKind, User
from core.store.command import Command, Created, Secret

LOGIN_LIFETIME = timedelta(hours=12)
RENEW_AFTER, OVERLAP = timedelta(hours=1), timedelta(minutes=1)
MOST_TOKENS = 20


class TokenView(Struct):
    id: int
    label: str
    created_at: datetime
    scopes: list[Scope] | None = None
    """Null if it can do all that its user can."""
    expires_at: datetime | None = None


class LogIn(Command[None]):
    """Sent for a user whose password has been checked."""

    caption = _("Log in")
    roles = USERS
    personal = True

    secret: Secret

    def run(self, tx: Transaction) -> None:
        # The sandbox's clock skips days at a click, which would end every login.
        expires_at = None if tx.reference.profile.sandbox else tx.now + LOGIN_LIFETIME
        _add(tx, CredentialKind.LOGIN, "", self.secret, expires_at)


class RenewLogin(Command[None]):
    """Another secret with the same end. The old one lasts a little, for requests that are on their way."""

    caption = _("Renew the login")
    roles = USERS
    personal = True

    old: Secret
    secret: Secret

    def run(self, tx: Transaction) -> None:
        own = (
            Credential.user_id == tx.user_id,
            col(Credential.revoked_at).is_(None),
            Credential.digest == self.old.digest,
        )
        login = tx.session.exec(select(Credential).where(*own)).first()
        if login is None or login.expires_at is None or login.expires_at <= tx.now + OVERLAP:
            raise not_found()
        _add(tx, CredentialKind.LOGIN, "", self.secret, login.expires_at)
        login.expires_at = tx.now + OVERLAP
        access_changed(tx, tx.user_id)


class LogOut(Command[None]):
    caption = _("Log out")
    roles = USERS
    personal = True

    secret: Secret

    def run(self, tx: Transaction) -> None:
        for login in _open_credentials(tx, tx.actor.user_id, CredentialKind.LOGIN):
            if login.digest == self.secret.digest:
                end_credential(tx, login)


class IssueToken(Command[Created]):
    caption = _("Create an API token")
    roles = USERS
    personal = True

    label: str
    secret: Secret
    scopes: Sequence[Scope] | None = None
    last_day_valid: date | None = None

    def run(self, tx: Transaction) -> Created:
        if len(tokens_of(tx, tx.user_id)) >= MOST_TOKENS:
            raise conflict("too_many_tokens", _("A user can have at most {most} tokens.", most=MOST_TOKENS))
        if self.scopes is not None and not self.scopes:
            raise inputs.required("scopes")
        last_day = self.last_day_valid and inputs.coming_day(self.last_day_valid, "last_day_valid", tx.today)
        expires_at = tx.calendar.end_of(last_day) if last_day else None
        token = _add(tx, CredentialKind.TOKEN, inputs.line(self.label, "label"), self.secret, expires_at)
        token.scopes = " ".join(one for one in Scope if one in self.scopes) if self.scopes else None
        return Created(token.id)


class RevokeToken(Command[None]):
    caption = _("Revoke the token")
    roles = USERS
    personal = True

    token_id: int

    def run(self, tx: Transaction) -> None:
        token = tx.get(Credential, self.token_id)
        if token.user_id != tx.actor.user_id or token.kind is not CredentialKind.TOKEN:
            raise not_found()
        end_credential(tx, token)


class ChangePassword(Command[None]):
    """Sent for a user whose old password has been checked. It ends all of that user's logins."""

    caption = _("Change the password")
    roles = USERS
    personal = True

    password: Secret

    def run(self, tx: Transaction) -> None:
        user = tx.get(User, tx.user_id)
        user.password_hash = self.password.digest
        end_credentials(tx, user.id, CredentialKind.LOGIN)


def _add(
    tx: Transaction, kind: CredentialKind, label: str, secret: Secret, expires_at: datetime | None
) -> Credential:
    return tx.add(
        Credential(
            user_id=tx.user_id,
            kind=kind,
            label=label,
            digest=secret.digest,
            created_at=tx.now,
            expires_at=expires_at,
        )
    )


def end_credential(tx: Transaction, credential: Credential) -> None:
    credential.revoked_at = credential.revoked_at or tx.now
    access_changed(tx, credential.user_id)


def end_credentials(tx: Transaction, user_id: int, kind: CredentialKind | None = None) -> None:
    for credential in _open_credentials(tx, user_id, kind):
        credential.revoked_at = tx.now
    access_changed(tx, user_id)


def _open_credentials(context: Context, user_id: int | None, kind: CredentialKind | None) -> list[Credential]:
    query = select(Credential).where(Credential.user_id == user_id, col(Credential.revoked_at).is_(None))
    return list(context.session.exec(query.where(Credential.kind == kind) if kind else query))


def list_tokens(context: Context) -> list[TokenView]:
    context.actor.require(USERS)
    return tokens_of(context, context.user_id)


def tokens_of(context: Context, user_id: int) -> list[TokenView]:
    """Those that have neither been revoked nor expired."""
    tokens = sorted(_open_credentials(context, user_id, CredentialKind.TOKEN), key=lambda one: -one.id)
    return [
        TokenView(one.id, one.label, one.created_at, _scopes_in(one.scopes), one.expires_at)
        for one in tokens
        if one.expires_at is None or context.now < one.expires_at
    ]


def _scopes_in(stored: str | None) -> list[Scope] | None:
    return list(map(Scope, stored.split())) if stored else None


class Pass(Struct, frozen=True):
    actor: Actor
    until: datetime | None
    """When it runs out, unless it is revoked before."""
    renew_at: datetime | None = None


def find_pass(context: Context, kind: CredentialKind, secret: Secret) -> Pass | None:
    """Who holds this secret, if both the secret and the user's authority are still good."""
    found = context.session.exec(
        select(User, Credential.expires_at, Credential.created_at, Credential.scopes)
        .join(Credential, col(Credential.user_id) == User.id)
        .where(
            Credential.digest == secret.digest, Credential.kind == kind, col(Credential.revoked_at).is_(None)
        )
    ).first()
    if found is None:
        return None
    user, expires_at, created_at, scopes = found
    actor = replace(user.actor(), scopes=tuple(_scopes_in(scopes) or ()) or None)
    last_day = user.authority_until
    until = min(
        filter(None, (expires_at, context.calendar.end_of(last_day) if last_day else None)), default=None
    )
    is_good = user.revoked_at is None and (until is None or context.now < until)
    lasts = expires_at is not None and expires_at > context.now + OVERLAP
    return Pass(actor, until, created_at + RENEW_AFTER if lasts else None) if is_good else None


def user_by_login(context: Context, login: str) -> User | None:
    context.actor.require({Role.SYSTEM})
    login = login.strip().lower() if login.isprintable() else ""
    return context.session.exec(select(User).where(User.login == login)).first()

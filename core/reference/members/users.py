"""Users and their authority (MEM-3)."""

import re
from datetime import date

from msgspec import Struct
from sqlmodel import col, select

from core.base import inputs
from core.base.access import CLIENT_USERS, MEMBER_STAFF, OUTSIDERS, STAFF, USERS, Mode, Role
from core.base.refusal import Refusal, conflict, forbidden, not_found
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.companies import visible_member
from core.reference.members.credentials import TokenView, end_credential, end_credentials, tokens_of
from core.reference.members.directory import access_changed
from core.reference.members.parties import visible_party, visible_rows
from core.reference.members.tables import Client, Credential, CredentialKind, Member, User
from core.store.command import Command, Created, Secret
from core.store.paging import Page, PageQuery, page_of

ADMINISTRATORS = (Role.OPERATOR, Role.MEMBER_ADMIN)


ROLE_NAMES: dict[Role, Text] = {
    Role.TRADER: _("Trader"),
    Role.CLIENT: _("Client's user"),
    Role.ISSUER: _("Issuer"),
    Role.MEMBER_ADMIN: _("Member's administrator"),
    Role.OPERATOR: _("Operator"),
    Role.REGISTRAR: _("Registrar"),
    Role.CLEARING_OFFICER: _("Clearing officer"),
    Role.REGULATOR: _("Regulator"),
    Role.SECRETARY: _("Secretary of the arbitration"),
    Role.ARBITRATOR: _("Arbitrator"),
}


class UserView(Struct):
    id: int
    login: str
    name: str
    role: Role
    company: str | None
    mode: Mode
    authority_until: date | None
    revoked: bool
    active: bool


class CreateUser(Command[Created]):
    """A member's administrator or trader names `member`; a client's user or an issuer names its `account`."""

    caption = _("Create a user")
    roles = ADMINISTRATORS

    login: str
    name: str
    role: Role
    password: Secret | None
    member: str | None = None
    account: str | None = None
    authority_until: date | None = None
    mode: Mode = Mode.TRADE

    def run(self, tx: Transaction) -> Created:
        return Created(tx.add(self.checked(tx)).id)

    def checked(self, context: Context) -> User:
        """Not yet stored."""
        user = User(
            login=free_login(context, self.login),
            name=inputs.line(self.name, "name"),
            role=self.role,
            password_hash=self.password.digest if self.password else None,
        )
        user.member_id, user.client_id = self._employer(context)
        _grant(context, user, self.authority_until, self.mode)
        return user

    def _employer(self, context: Context) -> tuple[int | None, int | None]:
        if self.role in STAFF | OUTSIDERS:
            context.actor.require({Role.OPERATOR})
            if self.member or self.account:
                text = _("The exchange's staff cannot act for a member or a client.")
                raise Refusal("staff_as_party", text, rule="GEN-6", field="role")
            return None, None
        if self.role in MEMBER_STAFF:
            if not self.member:
                raise inputs.required("member")
            return visible_member(context, self.member, "member").id, None
        if self.role not in CLIENT_USERS:
            raise Refusal("bad_role", _("A user cannot have this role."), field="role")
        party = visible_party(context, self.account, "account") if self.account else None
        if party is None or party.client is None:
            raise Refusal("required", _("Choose the client that this user works for."), field="account")
        if self.role is Role.ISSUER:
            context.actor.require({Role.OPERATOR})
            return None, party.client.id
        return party.member.id, party.client.id


class SetAuthority(Command[None]):
    caption = _("Change the authority")
    roles = ADMINISTRATORS

    user_id: int
    authority_until: date | None
    mode: Mode

    def run(self, tx: Transaction) -> None:
        user = managed_user(tx, self.user_id)
        _grant(tx, user, self.authority_until, self.mode)
        access_changed(tx, user.id)


class RevokeUser(Command[None]):
    """For good: the user stays on record, and can never act again."""

    caption = _("Revoke access")
    roles = ADMINISTRATORS

    user_id: int

    def run(self, tx: Transaction) -> None:
        user = managed_user(tx, self.user_id)
        user.revoked_at = tx.now
        end_credentials(tx, user.id)


class RevokeUsersToken(Command[None]):
    caption = _("Revoke the token")
    roles = ADMINISTRATORS

    token_id: int

    def run(self, tx: Transaction) -> None:
        token = tx.get(Credential, self.token_id)
        _administered(tx, token.user_id)
        end_credential(tx, token)


class ResetPassword(Command[None]):
    caption = _("Set a new password")
    roles = ADMINISTRATORS

    user_id: int
    password: Secret

    def run(self, tx: Transaction) -> None:
        user = managed_user(tx, self.user_id)
        user.password_hash = self.password.digest
        end_credentials(tx, user.id, CredentialKind.LOGIN)


def free_login(tx: Context, typed: str) -> str:
    login = typed.strip().lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9._@+-]{2,63}", login):
        text = _("A login has 3 to 64 characters: Latin letters, digits and . _ @ + -")
        raise Refusal("bad_login", text, field="login")
    if tx.session.exec(select(User).where(User.login == login)).first():
        raise login_taken()
    return login


def login_taken() -> Refusal:
    return conflict("login_taken", _("This login is taken."), field="login")


def own_or_administered(context: Context, user_id: int) -> User:
    return context.get(User, user_id) if user_id == context.actor.user_id else _administered(context, user_id)


def _grant(context: Context, user: User, until: date | None, mode: Mode) -> None:
    if user.role is Role.TRADER and until is None:
        text = _("A trader's authority needs an end date.")
        raise Refusal("required", text, rule="MEM-3", field="authority_until")
    user.authority_until = until and inputs.coming_day(until, "authority_until", context.today)
    user.mode = mode


def managed_user(tx: Transaction, user_id: int) -> User:
    """Nobody changes their own access, so the last operator cannot lock the exchange."""
    user = _administered(tx, user_id)
    if user.id == tx.actor.user_id:
        raise forbidden(_("Another administrator must change your own access."), code="own_access")
    if user.revoked_at is not None:
        raise conflict("user_revoked", _("This user's access has been revoked."), rule="MEM-3")
    return user


def _administered(context: Context, user_id: int) -> User:
    context.actor.require(ADMINISTRATORS)
    user = context.get(User, user_id)
    if not (context.actor.is_staff or context.actor.stands_for(user.member_id, user.client_id)):
        raise not_found()
    return user


def list_users(context: Context, browse: PageQuery) -> Page[UserView]:
    context.actor.require(ADMINISTRATORS)
    query = (
        select(User)
        .outerjoin(Member, col(Member.id) == User.member_id)
        .outerjoin(Client, col(Client.id) == User.client_id)
        .where(visible_rows(context.actor, User.member_id, User.client_id))
        .where(browse.matches(User.login, User.name, Member.name, Member.code, Client.name))
    )
    return page_of(context, User, query, browse, lambda user: _view(context, user))


def show_user(context: Context, user_id: int) -> UserView:
    return _view(context, _administered(context, user_id))


def list_users_tokens(context: Context, user_id: int) -> list[TokenView]:
    return tokens_of(context, _administered(context, user_id).id)


def show_self(context: Context) -> UserView:
    context.actor.require(USERS)
    return _view(context, context.get(User, context.user_id))


def _view(context: Context, user: User) -> UserView:
    company = None
    if user.client_id is not None:
        company = context.get(Client, user.client_id).name
    elif user.member_id is not None:
        company = context.get(Member, user.member_id).name
    return UserView(
        id=user.id,
        login=user.login,
        name=user.name,
        role=user.role,
        company=company,
        mode=user.mode,
        authority_until=user.authority_until,
        revoked=user.revoked_at is not None,
        active=user.actor().has_access(context.today),
    )

"""A user's authenticator (TOTP). Its secret arrives here sealed, and codes are checked outside the writer."""

from sqlmodel import select

from core.base.access import OUTSIDERS, STAFF, USERS, Role
from core.base.refusal import Refusal, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.credentials import end_credentials, user_by_login
from core.reference.members.tables import CredentialKind, User
from core.reference.members.users import ADMINISTRATORS, managed_user
from core.store.columns import Record, big, refers
from core.store.command import Command, Secret

REQUIRED_OF = STAFF | OUTSIDERS
"""On a real exchange."""


class SecondFactor(Record, table=True):
    __tablename__ = "second_factor"

    user_id: int = refers("users", unique=True)
    sealed_secret: str | None
    """Null once it is forgotten."""
    last_step: int = big()
    """The half minute of the last code that was used. No code works twice."""


class UseCode(Command[None]):
    """Sent for a user whose password and code have been checked. With a secret, it is the first code."""

    caption = _("Confirm with a code")
    roles = USERS
    personal = True

    step: int
    sealed_secret: Secret | None = None

    def run(self, tx: Transaction) -> None:
        row = _row(tx, tx.user_id) or tx.add(
            SecondFactor(user_id=tx.user_id, sealed_secret=None, last_step=0)
        )
        is_first = self.sealed_secret is not None
        if is_first != (row.sealed_secret is None) or (self.step <= row.last_step and not is_first):
            raise wrong_code()
        row.last_step = self.step
        if self.sealed_secret is not None:
            row.sealed_secret = self.sealed_secret.digest
            end_credentials(tx, tx.user_id, CredentialKind.LOGIN)


class ForgetSecondFactor(Command[None]):
    """For a user who has lost the device. Its next login sets up another."""

    caption = _("Forget the authenticator")
    roles = ADMINISTRATORS

    user_id: int

    def run(self, tx: Transaction) -> None:
        _forget(tx, managed_user(tx, self.user_id))


class ResetLogin(Command[None]):
    """From the command line."""

    stored_name = "ResetLogin"
    roles = (Role.SYSTEM,)
    despite_clock = True

    login: str
    password: Secret

    def run(self, tx: Transaction) -> None:
        if (user := user_by_login(tx, self.login)) is None:
            raise not_found()
        user.password_hash = self.password.digest
        _forget(tx, user)


def wrong_code() -> Refusal:
    return Refusal(
        "wrong_code", _("The code is wrong, or has been used. Wait for the next one."), field="code"
    )


def sealed_secret_of(context: Context) -> str | None:
    row = _row(context, context.user_id)
    return row.sealed_secret if row else None


def needs_code(context: Context) -> bool:
    is_required = context.actor.role in REQUIRED_OF and not context.reference.profile.sandbox
    return is_required or sealed_secret_of(context) is not None


def _row(context: Context, user_id: int) -> SecondFactor | None:
    return context.session.exec(select(SecondFactor).where(SecondFactor.user_id == user_id)).first()


def _forget(tx: Transaction, user: User) -> None:
    if row := _row(tx, user.id):
        row.sealed_secret = None
    end_credentials(tx, user.id, CredentialKind.LOGIN)

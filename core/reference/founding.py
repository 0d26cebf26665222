"""The first command of an exchange."""

from zoneinfo import available_timezones

import holidays
from babel.numbers import get_currency_precision, is_currency
from sqlmodel import select

from core.base import inputs
from core.base.access import Role
from core.base.identifiers import checked_tax_id
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Transaction
from core.reference.data import LanguageChoice, Profile
from core.reference.days import await_end_of
from core.reference.languages import checked_languages
from core.reference.members.tables import BANK_ACCOUNT, FEES_ACCOUNT, UNMATCHED_ACCOUNT, Account, User
from core.reference.rulebook_versions import store_version
from core.store.command import Command, Created, Secret
from core.store.old_rows import vouch_from_now_on

OPERATOR_LOGIN = "operator"


class FoundExchange(Command[Created]):
    """Stores the profile, the first rulebooks and the first operator, whose id it returns."""

    stored_name = "FoundExchange"
    roles = (Role.SYSTEM,)

    name: str
    rulebooks: list[str]
    operator_password: Secret | None
    operator_name: str = "Operator"
    country: str = "KZ"
    timezone: str = "Asia/Almaty"
    currency: str = "KZT"
    tax_id: str | None = None
    sandbox: bool = False
    languages: list[str] | None = None
    """By default the country's."""

    def profile(self) -> Profile:
        """The checked profile. It needs no database, so that a bad option is refused before one is made."""
        if self.country not in holidays.list_supported_countries():
            raise Refusal(
                "unknown_country", _("No public holidays are known for this country."), field="country"
            )
        if self.timezone not in available_timezones():
            raise Refusal("unknown_timezone", _("There is no such time zone."), field="timezone")
        if not is_currency(self.currency) or get_currency_precision(self.currency) != MONEY.decimals:
            raise Refusal(
                "unknown_currency", _("This is not a currency with two decimals."), field="currency"
            )
        if self.languages is not None:
            checked_languages(self.languages)
        return Profile(
            name=inputs.line(self.name, "name"),
            tax_id=checked_tax_id(self.country, self.tax_id) if self.tax_id else None,
            country=self.country,
            timezone=self.timezone,
            currency=self.currency,
            sandbox=self.sandbox,
        )

    def run(self, tx: Transaction) -> Created:
        if tx.session.exec(select(Profile)).first() is not None:
            raise conflict("already_founded", _("This database already holds an exchange."))
        tx.add(self.profile())
        if self.languages is not None:
            tx.add(LanguageChoice(codes=checked_languages(self.languages)))
        vouch_from_now_on(tx)
        for source in self.rulebooks:
            store_version(tx, source, tx.today)
        for code in (BANK_ACCOUNT, FEES_ACCOUNT, UNMATCHED_ACCOUNT):
            tx.add(Account(code=code, member_id=None, client_id=None))
        await_end_of(tx, tx.today)
        operator = User(
            login=OPERATOR_LOGIN,
            name=inputs.line(self.operator_name, "operator_name"),
            role=Role.OPERATOR,
            password_hash=self.operator_password.digest if self.operator_password else None,
        )
        return Created(tx.add(operator).id)

"""Lists to pick from, so that no form asks for a code."""

from babel import Locale

from app.pages.fields import Check, Choice
from app.pages.request import PageRequest
from core.base.access import Role
from core.base.i18n import LANGUAGES, Language
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.parties import PartyView, visible_parties


def _named(party: PartyView) -> str:
    return f"{party.name} ({party.account})"


def picker(name: str, label: Text, options: dict[str, str], *, optional: bool = False) -> Choice:
    """With one option there is nothing to choose, and it is picked already."""
    only = next(iter(options)) if len(options) == 1 and not optional else None
    return Choice(name, label, options, initial=only, optional=optional)


async def party_picker(visit: PageRequest) -> list[Choice]:
    """For whom a trader acts. A client's user is not asked."""
    if visit.actor.role is Role.CLIENT:
        return []
    parties = await visit.ask(visible_parties, trading=True)
    return [picker("account", _("On behalf of"), {party.account: _named(party) for party in parties})]


async def client_picker(visit: PageRequest, label: Text, *, optional: bool = False) -> list[Choice]:
    """Of a member's clients and itself. A client's user is not asked."""
    if visit.actor.role is Role.CLIENT:
        return []
    parties = await visit.ask(visible_parties)
    return [
        picker(
            "account",
            label,
            {one.account: _named(one) for one in parties if not one.closed},
            optional=optional,
        )
    ]


def application_options(visit: PageRequest, *, has_deposit: bool) -> list[Check]:
    deposit = Check("places_deposit", _("Place the deposit as soon as the applicant is admitted"))
    stored = Check("with_stored_papers", _("Attach the stored papers that are valid"))
    return [stored, deposit] if has_deposit and visit.actor.role is Role.TRADER else [stored]


async def member_picker(visit: PageRequest) -> Choice:
    parties = await visit.ask(visible_parties)
    return picker("member", _("Member"), {p.member: _named(p) for p in parties if not p.is_client})


async def employers(visit: PageRequest) -> dict[str, PartyView]:
    return {party.account: party for party in await visit.ask(visible_parties)}


def employer_picker(parties: dict[str, PartyView]) -> Choice:
    options = {account: _named(party) for account, party in parties.items()}
    hint = _(
        "A member for a trader or an administrator; a client for its user; none for the exchange's staff."
    )
    return Choice("account", _("Company"), options, hint=hint, optional=True)


def country_picker(visit: PageRequest) -> Choice:
    territories = Locale(visit.reader.language).territories
    countries = sorted((name, code) for code, name in territories.items() if code.isalpha())
    options = {
        code: name for name, code in countries if code not in ("EU", "EZ", "QO", "UN", "XA", "XB", "ZZ")
    }
    return Choice("country", _("Country"), options, initial=visit.service.exchange.profile.country, half=True)


def language_options(visit: PageRequest) -> dict[Language, str]:
    return {code: name for code, name in LANGUAGES.items() if code in visit.service.exchange.languages}


def markets_with(context: Context, section: str) -> set[str]:
    """Those whose rulebooks have this section. For `pledges`, those whose securities can be pledged."""
    rulebooks = [one.rules for one in context.reference.all_in_force(context.today)]
    if section == "pledges":
        return {market for one in rulebooks if one.pledges for market in one.pledges.markets}
    return {one.market for one in rulebooks if getattr(one, section)}

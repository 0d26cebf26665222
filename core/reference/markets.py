"""Opening a market at an exchange that was founded without it."""

from collections.abc import Sequence

from msgspec import Struct

from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import _, joined
from core.reference.context import Context, Transaction
from core.reference.countries import rulebooks_for
from core.reference.data import ReferenceChanged
from core.reference.members.notices import notify, users_in
from core.reference.rulebook_versions import store_version
from core.reference.rulebooks.names import market_name
from core.reference.rulebooks.schema import Rulebook, bad_rulebook, parse_rulebook, shipped_rulebooks
from core.store.command import Command, Created


class MarketChoice(Struct):
    market: str
    title: str
    is_open: bool


def list_market_choices(context: Context) -> list[MarketChoice]:
    """Public: the open markets, and the shipped ones that could be opened."""
    shipped = {rules.market: rules.title for rules in map(parse_rulebook, shipped_rulebooks())}
    opened = {one.market: one.rules.title for one in context.reference.all_in_force(context.today)}
    return [MarketChoice(code, title, code in opened) for code, title in sorted((shipped | opened).items())]


def require_companions(rulebooks: Sequence[Rulebook]) -> None:
    """Some markets trade only what another market has."""
    markets = {rules.market for rules in rulebooks}
    for rules in rulebooks:
        if rules.pledges and markets.isdisjoint(rules.pledges.markets):
            needed = joined([market_name(one) for one in rules.pledges.markets], ", ")
            text = _("A market for pledges needs the market that they come from: {markets}.", markets=needed)
            raise conflict("market_needed", text, field="market")
        if rules.derivatives and all(one.derivatives or one.session is None for one in rulebooks):
            text = _("Futures and options need a market in the goods or securities that they are on.")
            raise conflict("market_needed", text, field="market")


class OpenMarket(Command[Created]):
    """At once, since nobody trades under it yet. Members are then admitted to it one by one (MEM-4)."""

    caption = _("Open a market")
    roles = (Role.OPERATOR,)

    market: str
    source: str | None = None
    """Its rulebook. By default the shipped one."""

    def run(self, tx: Transaction) -> Created:
        source = self.source or rulebooks_for(tx.reference.profile.country).get(self.market)
        if source is None:
            text = _("No rulebook is shipped for this market. Bring one of your own.")
            raise Refusal("no_such_market", text, field="market")
        if (rules := parse_rulebook(source)).market != self.market:
            raise bad_rulebook(_("It is for the market `{market}`.", market=rules.market))
        opened = [version.rules for version in tx.reference.all_in_force(tx.today)]
        if any(one.market == self.market for one in opened):
            raise conflict("market_open", _("This market is open already."), field="market")
        require_companions([*opened, rules])
        version = store_version(tx, source, tx.today)
        people = [user for role in (Role.MEMBER_ADMIN, Role.REGULATOR) for user in users_in(tx, role)]
        text = _("A new market is open. The operator admits members to it.")
        notify(tx, people, Subject.RULEBOOK.of(version.id), rules.title, text)
        tx.emit(ReferenceChanged())
        return Created(version.id)

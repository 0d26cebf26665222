"""What surrounds every page: the menus, the reader's name and, in a sandbox, its controls."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from app.pages.guides import guide_page
from core.base.access import ACCOUNT_USERS, MEMBER_STAFF, STAFF, TRADING_USERS, USERS, Actor, Role
from core.base.i18n import Language
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.data import Profile
from core.reference.members.notices import count_unread
from core.reference.members.users import ADMINISTRATORS, UserView, show_self
from reporting.national.authorities import takes_national_keys


@dataclass(frozen=True)
class Link:
    title: Text
    path: str
    roles: Collection[Role] = TRADING_USERS
    related: tuple[str, ...] = ()
    """How the paths of other pages that belong to it begin."""
    needs: str = ""
    """A section that some open market's rulebook must have."""

    def leads_to(self, path: str) -> bool:
        return f"{path}/".startswith((f"{self.path}/", *self.related))


PUBLIC_MENU = (
    Link(_("Auctions"), "/auctions", needs="procurement"),
    Link(
        _("Tenders"),
        "/tenders",
        related=("/defaulters", "/buyers", "/suppliers", "/categories"),
        needs="procurement",
    ),
    Link(_("Instruments"), "/instruments", related=("/derivatives",), needs="session"),
    Link(
        _("Securities"), "/securities", related=("/rates", "/repo-register", "/issuers"), needs="securities"
    ),
    Link(_("Results"), "/results"),
    Link(_("Participants"), "/participants", related=("/apply",)),
    Link(_("News"), "/news"),
    Link(_("Check a document"), "/verify"),
)
FOOT_MENU = (
    Link(_("Legal documents"), "/legal"),
    Link(_("Rulebooks"), "/rulebooks"),
    Link(_("Rules by id"), "/rules"),
    Link(_("Register of defaulters"), "/defaulters", needs="procurement"),
    Link(_("Tariff"), "/tariff"),
    Link(_("Calendar"), "/calendar"),
    Link(_("Arbitration"), "/arbitration", needs="arbitration"),
)


@dataclass(frozen=True)
class Section:
    """A word in the reader's own menu. Its links get a line of their own while one of them is open."""

    title: Text
    links: Sequence[Link]


_OVERSEERS = frozenset({Role.OPERATOR, Role.REGULATOR})
_MEMBERS_AND_CLIENTS = TRADING_USERS - STAFF
_OWN_MENU = (
    Section(_("Desk"), [Link(_("Desk"), "/desk", USERS - {Role.REGULATOR})]),
    Section(
        _("Trade"),
        [
            Link(_("Live trading"), "/watch", {Role.REGULATOR}),
            Link(_("Console"), "/console", {Role.OPERATOR, Role.REGULATOR}),
            Link(_("Terminal"), "/terminal", needs="book"),
            Link(_("Orders"), "/orders", needs="book"),
            Link(
                _("State procurement"),
                "/state-requests",
                {Role.OPERATOR, Role.TRADER, Role.CLIENT},
                needs="performance",
            ),
            Link(_("Negotiations"), "/negotiations", TRADING_USERS - {Role.REGISTRAR}, needs="direct"),
            Link(_("Positions"), "/positions", needs="derivatives"),
            Link(_("REPO"), "/repos", needs="repo"),
            Link(_("REPO books"), "/repo-book", TRADING_USERS | {Role.REGULATOR}, needs="repo"),
            Link(_("FIX sessions"), "/fix-sessions", MEMBER_STAFF | {Role.OPERATOR}, needs="book"),
            Link(_("Voice deals"), "/voice-deals", {Role.REGISTRAR}, needs="direct"),
        ],
    ),
    Section(
        _("Auction desk"),
        [
            Link(_("Requests"), "/requests", STAFF, needs="procurement"),
            Link(_("My auctions"), "/requests", TRADING_USERS - STAFF, needs="procurement"),
            Link(_("Bidding console"), "/bidding", _MEMBERS_AND_CLIENTS, needs="procurement"),
            Link(_("Saved searches"), "/searches", _MEMBERS_AND_CLIENTS, needs="procurement"),
            Link(_("Stored papers"), "/papers", _MEMBERS_AND_CLIENTS, needs="procurement"),
            Link(_("Purchases"), "/purchases", needs="procurement"),
            Link(_("Plan"), "/plan", {Role.CLIENT, Role.TRADER}, needs="procurement"),
            Link(
                _("The buyer's report"), "/purchase-report", {Role.CLIENT, Role.TRADER}, needs="procurement"
            ),
            Link(_("Classifiers"), "/classifiers", {Role.OPERATOR}, needs="procurement"),
            Link(_("Placements"), "/placements", ACCOUNT_USERS | {Role.REGULATOR}, needs="placement"),
        ],
    ),
    Section(
        _("Deals"),
        [
            Link(_("Deals"), "/deals", ACCOUNT_USERS, related=("/contracts/",)),
            Link(_("Journal of deals"), "/deal-journal", ACCOUNT_USERS - STAFF),
            Link(_("Performance"), "/performance", needs="performance"),
            Link(
                _("Deals off the exchange"), "/outside-deals", MEMBER_STAFF | _OVERSEERS, needs="securities"
            ),
            Link(_("Disputes"), "/cases", USERS - STAFF - {Role.REGULATOR}, needs="arbitration"),
        ],
    ),
    Section(_("Ties"), [Link(_("Ties"), "/ties", {Role.SECRETARY, Role.ARBITRATOR}, needs="arbitration")]),
    Section(
        _("Clearing"),
        [
            Link(_("Clearing day"), "/clearing", STAFF),
            Link(_("Accounts"), "/accounts", ACCOUNT_USERS),
            Link(_("Holdings"), "/holdings", ACCOUNT_USERS, needs="securities"),
            Link(_("Net settlement"), "/nettings", ACCOUNT_USERS, needs="netting"),
            Link(_("Bank"), "/bank", STAFF),
            Link(_("Withdrawals"), "/withdrawals"),
            Link(_("Money moves"), "/money-moves", ACCOUNT_USERS - STAFF),
            Link(_("Commission"), "/commission", ACCOUNT_USERS - STAFF),
            Link(_("Invoices"), "/invoices", TRADING_USERS - {Role.CLIENT}),
            Link(
                _("Warehouse receipts"), "/receipts", related=("/receipt-", "/pledges"), needs="performance"
            ),
            Link(_("Pledges to the exchange"), "/security-pledges", STAFF | MEMBER_STAFF, needs="pledges"),
            Link(_("Guarantee fund"), "/guarantee-fund", STAFF | MEMBER_STAFF, needs="derivatives"),
            Link(_("Settlement"), "/settlements", STAFF, ("/settlement-",)),
        ],
    ),
    Section(
        _("Documents"),
        [
            Link(_("Documents"), "/documents"),
            Link(_("Closed sessions"), "/registers", STAFF | MEMBER_STAFF, needs="session"),
            Link(_("Reports to the regulator"), "/filings", STAFF | {Role.REGULATOR}),
        ],
    ),
    Section(
        _("Supervision"),
        [
            Link(_("Alerts"), "/alerts", _OVERSEERS),
            Link(_("Sanctions"), "/proceedings", _OVERSEERS | MEMBER_STAFF),
            Link(_("Market makers"), "/makers", _OVERSEERS | MEMBER_STAFF, needs="book"),
            Link(_("Failure log"), "/incidents", _OVERSEERS | MEMBER_STAFF),
            Link(_("State of the service"), "/service", {Role.OPERATOR}),
            Link(_("Journal"), "/journal", _OVERSEERS),
        ],
    ),
    Section(
        _("Administration"),
        [
            Link(_("Members"), "/members", STAFF),
            Link(_("Applications for membership"), "/applications", {Role.OPERATOR}),
            Link(_("Membership"), "/membership", MEMBER_STAFF, ("/members/",)),
            Link(_("Users"), "/users", ADMINISTRATORS),
            Link(_("Setting up"), "/setup", {Role.OPERATOR}),
            Link(_("Certification authorities"), "/authorities", {Role.OPERATOR}),
            Link(_("Webhooks"), "/webhooks", {Role.MEMBER_ADMIN}),
            Link(_("Refusals"), "/refusals"),
        ],
    ),
)


@dataclass(frozen=True)
class Frame:
    exchange: Profile
    now: datetime
    actor: Actor
    user: UserView | None = None
    unread: int = 0
    takes_national_keys: bool = False

    languages: tuple[Language, ...] = ("en",)
    sections: frozenset[str] = frozenset()
    """Of the open markets' rulebooks."""

    def has(self, section: str) -> bool:
        return not section or section in self.sections

    @property
    def public_menu(self) -> list[Link]:
        return [link for link in PUBLIC_MENU if self.has(link.needs)]

    @property
    def foot_menu(self) -> list[Link]:
        return [link for link in FOOT_MENU if self.has(link.needs)]

    @property
    def own_menu(self) -> list[Section]:
        """A section with one link for this reader goes by that link's name."""
        shown = (
            (
                one.title,
                [link for link in one.links if self.actor.role in link.roles and self.has(link.needs)],
            )
            for one in _OWN_MENU
        )
        return [Section(title if links[1:] else links[0].title, links) for title, links in shown if links]

    def help_at(self, path: str) -> str:
        return guide_page(self.actor.role, path)

    def section_at(self, path: str) -> Section | None:
        return next((one for one in self.own_menu if any(link.leads_to(path) for link in one.links)), None)


def frame_of(context: Context) -> Frame:
    reference = context.reference
    frame = Frame(
        reference.profile,
        context.now,
        context.actor,
        languages=reference.languages,
        sections=reference.sections_in_force(context.today),
    )
    if context.actor.user_id is None:
        return frame
    return replace(
        frame,
        user=show_self(context),
        unread=count_unread(context),
        takes_national_keys=takes_national_keys(context),
    )

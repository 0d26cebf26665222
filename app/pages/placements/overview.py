"""The list of auctions of securities, and the page of one."""

from datetime import date, datetime

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import SheetFormat, attachment, register_of_placement
from app.pages.listing import Column, Listing, show_listing
from app.pages.placements import words
from app.pages.record import Fact, measured
from app.pages.request import PageRequest, Reply
from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.bids import BidInPlacement
from auctions.placement.queries import BidView, PlacementView, list_placements, show_placement
from auctions.placement.requests import REQUEST_READERS, RequestPlacement
from auctions.placement.states import MOVES, State
from auctions.placement.tables import Standing
from auctions.pledges.sales import SellPledge
from auctions.repo.income import income_in_words
from clearing.tables import Regime
from core.base.text import Text, _
from core.reference.rulebooks.securities import Tie

_COLUMNS: list[Column[PlacementView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/placements/{one.id}", style="tight"),
    Column(_("Security"), lambda one: one.security.name),
    Column(_("Kind"), words.kind_of),
    Column(_("Volume"), lambda one: one.volume, style="figure"),
    Column(_("Opening"), lambda one: one.opens_at, style="tight"),
    Column(_("State"), lambda one: words.state_of(one)[0], badge=lambda one: words.state_of(one)[1]),
]
_ORDER = list(State)


@get("/placements")
async def placements(request: PageRequest, show: FromQuery[str] = "all") -> Reply:
    listing = Listing(
        "placements",
        _("Placements"),
        lambda context, browse: list_placements(context, browse, show == "running"),
        _COLUMNS,
        _("No auction is announced at present."),
        intro=_(
            "Auctions of many securities at once: new issues, buy-backs, REPO auctions and sales of pledges."
        ),
        buttons=[
            (command.caption, "/placements/new")
            for command in (AnnouncePlacement, RequestPlacement)
            if request.may(command)
        ]
        + [(_("Requests for placements"), "/placement-requests")] * (request.actor.role in REQUEST_READERS),
        tabs={"all": _("All"), "running": _("Under way")},
    )
    return await show_listing(request, listing)


@get("/placements/{placement_id:int}")
async def placement(request: PageRequest, placement_id: FromPath[int]) -> Reply:
    detail = await request.ask(show_placement, placement_id)
    view = detail.placement
    return await request.page(
        "placements/placement.html",
        detail=detail,
        kind=words.kind_of(view),
        state=words.state_of(view),
        buttons=_buttons(request, view),
        timeline=[] if view.state is State.CANCELLED else _timeline(view),
        tiles=words.outcome_tiles(view, detail.outcome) if detail.outcome else [],
        facts=_facts(request, view),
        columns=words.bid_columns(view, detail.bids) + _action_columns(request, view, detail.bids),
    )


@get("/placements/{placement_id:int}/register")
async def register(
    request: PageRequest, placement_id: FromPath[int], format: FromQuery[SheetFormat] = SheetFormat.CSV
) -> Reply:
    return attachment(await request.export(register_of_placement, placement_id, format))


def _buttons(visit: PageRequest, view: PlacementView) -> list[tuple[Text, str]]:
    path = f"/placements/{view.id}"
    cancels = visit.may(AnnouncePlacement) or (view.regime is Regime.PLEDGE_SALE and visit.may(SellPledge))
    offered = (
        (view.state is State.BIDDING and visit.may(BidInPlacement), _("Place a bid"), f"{path}/bid"),
        (view.decides, _("Decide on the bids"), f"{path}/decision"),
        (
            view.decides or (cancels and State.CANCELLED in MOVES.get(view.state, ())),
            _("Cancel the auction"),
            f"{path}/cancel",
        ),
    )
    return [(title, link) for is_offered, title, link in offered if is_offered]


def _timeline(view: PlacementView) -> list[tuple[Text, Text, datetime | date, str]]:
    """Each stage with who acts, when it ends, and how far it has come."""
    paying = view.next_at if view.paid_later and view.state is State.ALLOTTED else None
    stages: list[tuple[State, Text, Text, datetime | date | None]] = [
        (State.ANNOUNCED, _("Preparation"), _("Participants' brokers"), view.opens_at),
        (State.BIDDING, _("Bidding"), _("Participants' brokers"), view.closes_at),
        (State.FUNDING, _("Confirming funds"), _("The exchange"), view.funds_due_at),
        (
            State.DECIDING,
            _("Decision"),
            _("The exchange") if view.delegated else _("The initiator"),
            view.decision_due_at,
        ),
        (
            State.ALLOTTED,
            _("Settlement"),
            _("The winners") if view.paid_later else _("The exchange"),
            paying or view.settles_on,
        ),
    ]
    now = _ORDER.index(State.ALLOTTED if view.state in (State.ALLOTTING, State.PAID) else view.state)
    return [
        (
            title,
            who,
            at,
            "current" if _ORDER.index(state) == now else "done" if _ORDER.index(state) < now else "ahead",
        )
        for state, title, who, at in stages
        if at
    ]


def _facts(visit: PageRequest, view: PlacementView) -> list[Fact]:
    security, repo, number = view.security, view.repo, visit.reader.number
    quota = (
        _("The unused quota goes to competitive bids.")
        if view.rollover
        else _("The unused quota stays unplaced.")
    )
    return [
        Fact(_("Security"), f"{security.trading_code} · {security.isin}", f"/securities/{security.code}"),
        Fact(_("Issuer"), security.issuer),
        Fact(_("Volume"), view.volume),
        Fact(_("Par value of the volume"), measured(visit, view.volume * security.par, security.currency)),
        Fact(_("Lot"), view.lot),
        Fact(
            words.price_title(view), f"{number(view.lowest_price)} \N{EN DASH} {number(view.highest_price)}"
        ),
        Fact(_("Winners pay"), _("All pay the cut-off") if view.uniform else _("Each pays what it bid")),
        Fact(
            _("Bids at the cut-off"),
            _("Share pro rata") if view.tie is Tie.PRO_RATA else _("Are filled in order of time"),
        ),
        Fact(
            _("Non-competitive quota"),
            _("{quantity}. {rest}", quantity=view.quota, rest=quota) if view.quota else None,
        ),
        Fact(
            _("Cover"),
            _("None: the winners pay later")
            if view.paid_later
            else _("In full, after the close")
            if view.funds_due_at
            else _("In full, with the bid"),
        ),
        Fact(_("Bidders see"), words.DISCLOSURES[view.disclosure]),
        Fact(_("Open only to"), ", ".join(view.members)),
        Fact(_("Price of one security, with accrued interest"), visit.money(repo.price) if repo else None),
        Fact(_("Haircut, %"), repo.haircut_percent if repo else None),
        Fact(_("Day of the second leg"), repo.second_day if repo else None),
        Fact(_("Income on one security"), income_in_words(repo.income) if repo else None),
    ]


def _action_columns(visit: PageRequest, view: PlacementView, bids: list[BidView]) -> list[Column[BidView]]:
    def action(bid: BidView) -> tuple[Text | None, str | None]:
        if bid.payable:
            return _("Pay for the securities"), f"/placements/{view.id}/pay/{bid.deal_id}"
        if (
            bid.group
            and bid.standing is Standing.STANDS
            and view.state is State.BIDDING
            and visit.may(BidInPlacement)
        ):
            return _("Withdraw the bid"), f"/placements/{view.id}/bids/{bid.group}/withdraw"
        return None, None

    column: Column[BidView] = Column(_("Action"), lambda bid: action(bid)[0], link=lambda bid: action(bid)[1])
    return [column] if any(action(bid)[0] for bid in bids) else []


ROUTES = (placements, placement, register)

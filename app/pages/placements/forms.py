"""Announcing an auction of securities, bidding in it, paying, and cancelling it."""

from datetime import date, time
from typing import Any

from litestar.params import FromPath
from sqlmodel import select

from app.pages.fields import Check, Checks, Choice, Day, Field, Heading, Number, Radio, Time, Whole
from app.pages.forms import RECORDED, Entries, Form
from app.pages.pickers import party_picker
from app.pages.placements import words
from app.pages.request import PageRequest, Reply, form_page
from app.pages.securities.words import security_picker
from app.pages.trading.pickers import account_pickers
from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.bids import BidInPlacement, BidStep, WithdrawPlacementBid
from auctions.placement.decisions import CancelPlacement
from auctions.placement.loaded import placement_rules
from auctions.placement.payments import PayForAllotment
from auctions.placement.queries import PlacementView, show_placement
from auctions.placement.requests import RequestPlacement
from auctions.placement.tables import Disclosure
from auctions.placement.terms import PlacementTerms, earliest_day
from auctions.repo.income import INCOME_RULE, income_in_words
from auctions.sides import OrderSide
from clearing.deals import show_deal
from core.base import inputs
from core.base.text import Text, _, joined
from core.reference.context import Context
from core.reference.members.tables import Member
from core.reference.rulebooks.schema import Rulebook
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.queries import SecurityView, show_security

PLACEMENT = "/placements/{placement_id:int}"
_STEPS = ("", "2", "3", "4")


def _title(request: PageRequest) -> Text:
    """The operator announces. An initiator fills in the same form, and so asks for it."""
    request.expect(AnnouncePlacement if request.actor.is_staff else RequestPlacement)
    return AnnouncePlacement.caption if request.actor.is_staff else RequestPlacement.caption


@form_page("/placements/new")
async def choose_security(request: PageRequest) -> Reply:
    form = Form(
        _title(request),
        [await security_picker(request, _may_be_placed, needs="placement")],
        submit=_("Go on"),
        intro=_("The rest depends on the security's market."),
        back="/placements",
    )

    async def act(entries: Entries) -> Reply:
        return request.go(f"/securities/{entries['security']}/placement")

    return await request.handle(form, act)


def _may_be_placed(security: SecurityView) -> bool:
    """A tranche of certificates is placed once, before it has a rate."""
    return security.kind is not SecurityKind.DEPOSIT_CERTIFICATE or security.coupon_percent is None


def _members(context: Context) -> dict[str, str]:
    return dict(context.session.exec(select(Member.code, Member.name).order_by(Member.name)).all())


def _rulebook(context: Context, market: str) -> tuple[Rulebook, date]:
    rulebook = context.reference.in_force(market, context.today).rules
    return rulebook, earliest_day(context, rulebook)


async def _term_fields(visit: PageRequest, security: SecurityView) -> list[Field | Heading]:
    """A tranche of certificates leaves few choices (PLC-10)."""
    rulebook, earliest = await visit.ask(_rulebook, security.market)
    rules, is_tranche = placement_rules(rulebook), security.kind is SecurityKind.DEPOSIT_CERTIFICATE
    has_repo = bool(rulebook.repo and rulebook.repo.auction_notice_days)
    fits_either = max(earliest, await visit.ask(earliest_day, rulebook, has_repo))
    unit = "%" if security.matures_on else visit.currency
    sides = {OrderSide.SELL: _("The initiator sells"), OrderSide.BUY: _("The initiator buys")}
    members = await visit.ask(_members)
    as_rates = _("Bids name a yearly rate.") if is_tranche else None
    offered: list[tuple[bool, Field | Heading]] = [
        (True, (await account_pickers(visit, ("account", _("The initiator"))))[0]),
        (not is_tranche, Radio("side", _("Side"), sides, initial=OrderSide.SELL)),
        (
            has_repo,
            Whole(
                "repo_days",
                _("Term of the REPO, days"),
                optional=True,
                hint=joined(
                    [
                        _("Only for a REPO auction, where bids name a yearly rate and the seller borrows."),
                        INCOME_RULE,
                    ],
                    " ",
                ),
            ),
        ),
        (True, Number("volume", _("Volume"), half=True)),
        (True, Number("lot", _("Lot"), initial=1, half=True)),
        (True, Number("lowest_price", _("Lowest bid allowed"), unit, half=True, hint=as_rates)),
        (True, Number("highest_price", _("Highest bid allowed"), unit, half=True)),
        (
            not is_tranche,
            Number(
                "quota",
                _("Non-competitive quota"),
                optional=True,
                hint=_("A part of the volume, for bids without a price."),
            ),
        ),
        (not is_tranche, Check("uniform", _("All pay the cut-off"))),
        (
            not is_tranche,
            Check("quota_pays_cut_off", _("Non-competitive bids pay the cut-off, not the average")),
        ),
        (True, Choice("disclosure", _("Bidders see"), words.DISCLOSURES, initial=Disclosure.OWN)),
        (True, Check("delegated", _("The initiator leaves the decision to the exchange"))),
        (True, Heading(_("Timeline"))),
        (
            bool(rules.told_working_days) and visit.actor.is_staff,
            Day("told_on", _("Date of the issuer's notice"), optional=True),
        ),
        (
            True,
            Day(
                "day",
                _("Date"),
                initial=fits_either,
                hint=_("The earliest lawful date is {day}.", day=earliest),
            ),
        ),
        (True, Time("opens", _("Opening"), initial=rules.opens_at, half=True)),
        (True, Time("closes", _("Closing"), initial=rules.closes_at, half=True)),
        (not rules.decision_minutes, Time("decision_by", _("Decision by"), initial=time(16), half=True)),
        (
            not (rules.later and rules.later.working_days),
            Day(
                "settles_on",
                _("Date of settlement"),
                hint=_("If empty, the day of the auction."),
                optional=True,
                half=True,
            ),
        ),
        (True, Checks("members", _("Open only to"), members, hint=_("With none marked, to all members."))),
    ]
    return [item for is_offered, item in offered if is_offered]


@form_page("/securities/{code:str}/placement")
async def announce(request: PageRequest, code: FromPath[str]) -> Reply:
    title, security = _title(request), await request.ask(show_security, code)
    form = Form(
        title,
        await _term_fields(request, security),
        about=security.name,
        back="/placements",
        prefilled_by_link=True,
    )

    async def act(entries: Entries) -> Reply:
        if "settles_on" in entries:
            entries["settles_on"] = entries["settles_on"] or entries["day"]
        terms = PlacementTerms(
            security=code, **{name: value for name, value in entries.items() if value is not None}
        )
        if request.actor.is_staff:
            made = await request.send_command(AnnouncePlacement(terms))
            return request.go(f"/placements/{made.id}", _("The auction is announced."))
        made = await request.send_command(RequestPlacement(terms))
        return request.go(f"/placement-requests/{made.id}", RECORDED)

    return await request.handle(form, act)


async def _form(
    visit: PageRequest, placement_id: int, title: Text, **more: Any
) -> tuple[PlacementView, Form]:
    view = (await visit.ask(show_placement, placement_id)).placement
    return view, Form(
        title, about=f"{view.number} · {view.security.name}", back=f"/placements/{placement_id}", **more
    )


def _steps(entries: Entries) -> list[BidStep]:
    steps = [BidStep(entries["price"], entries["quantity"], entries.get("amount"))]
    for step in _STEPS[1:]:
        price, quantity = entries[f"price{step}"], entries[f"quantity{step}"]
        if (price is None) != (quantity is None):
            raise inputs.required(f"price{step}" if price is None else f"quantity{step}")
        steps += [] if price is None else [BidStep(price, quantity)]
    return steps


@form_page(PLACEMENT + "/bid")
async def bid(request: PageRequest, placement_id: FromPath[int]) -> Reply:
    request.expect(BidInPlacement)
    view, form = await _form(
        request,
        placement_id,
        BidInPlacement.caption,
        warning=_("A bid can be withdrawn until the close, and binds you after it."),
    )
    title, is_open = words.price_title(view), bool(view.quota)
    takes_sums = is_open and view.side is OrderSide.SELL
    form.facts = [
        (title, _("From {low} to {high}", low=view.lowest_price, high=view.highest_price)),
        (_("Lot"), view.lot),
        (_("Closing"), view.closes_at),
        *([(_("Income on one security"), income_in_words(view.repo.income))] if view.repo else []),
    ]
    form.items = [
        *await party_picker(request),
        Number(
            "price",
            title,
            optional=is_open,
            half=True,
            hint=_("Leave it empty for a non-competitive bid.") if is_open else None,
        ),
        Number("quantity", _("Quantity"), optional=takes_sums, half=True),
        *(
            [
                Number(
                    "amount",
                    _("Sum of money"),
                    request.currency,
                    optional=True,
                    hint=_("For a non-competitive bid, instead of a quantity."),
                )
            ]
            if takes_sums
            else []
        ),
        Heading(_("Further steps of the same bid")),
        *(
            Number(f"{name}{step}", label, optional=True, half=True)
            for step in _STEPS[1:]
            for name, label in (("price", title), ("quantity", _("Quantity")))
        ),
    ]

    async def act(entries: Entries) -> Reply:
        taken = await request.send_command(BidInPlacement(placement_id, entries["account"], _steps(entries)))
        moment = request.reader.instant(taken.at or request.service.exchange.now())
        return request.go(form.back, _("The bid is placed. It arrived on {moment}.", moment=moment))

    return await request.handle(form, act)


@form_page(PLACEMENT + "/bids/{group:int}/withdraw")
async def withdraw(request: PageRequest, placement_id: FromPath[int], group: FromPath[int]) -> Reply:
    request.expect(WithdrawPlacementBid)
    _view, form = await _form(
        request, placement_id, WithdrawPlacementBid.caption, intro=_("All its steps are withdrawn together.")
    )
    return await request.offer(
        form, lambda _entries: WithdrawPlacementBid(placement_id, group), _("The bid is withdrawn.")
    )


@form_page(PLACEMENT + "/pay/{deal_id:int}")
async def pay(request: PageRequest, placement_id: FromPath[int], deal_id: FromPath[int]) -> Reply:
    request.expect(PayForAllotment)
    deal = await request.ask(show_deal, deal_id)
    _view, form = await _form(
        request,
        placement_id,
        PayForAllotment.caption,
        facts=[(_("Quantity"), deal.quantity), (_("To pay"), request.money(deal.total))],
    )
    return await request.offer(
        form, lambda _entries: PayForAllotment(deal_id), _("The securities are paid for.")
    )


@form_page(PLACEMENT + "/cancel")
async def cancel(request: PageRequest, placement_id: FromPath[int]) -> Reply:
    request.expect(CancelPlacement)
    _view, form = await _form(
        request,
        placement_id,
        CancelPlacement.caption,
        items=[Field("reason", _("Reason"), hint=_("It is published."))],
        dangerous=True,
    )
    return await request.offer(
        form, lambda entries: CancelPlacement(placement_id, **entries), _("The decision is recorded.")
    )


ROUTES = (choose_security, announce, bid, withdraw, pay, cancel)

"""The initiator's page: the demand curve, and what any cut-off and volume would give."""

from dataclasses import dataclass
from decimal import Decimal

from litestar.params import FromPath

from app.pages.fields import Choice, Number, texts
from app.pages.forms import Entries, Form
from app.pages.placements import words
from app.pages.request import PageRequest, Reply, form_page
from auctions.placement.decisions import DecidePlacement
from auctions.placement.queries import PlacementView, Preview, preview_decision, show_placement
from core.base.text import _

_LEFT, _TOP, _RIGHT, _BOTTOM = 70, 16, 700, 250
_MOST_MARKS = 8


@dataclass(frozen=True)
class Curve:
    """Price against the quantity that is bid at it or better, in the coordinates of an SVG."""

    steps: list[tuple[int, int, int, bool]]
    """From and to which x, at which y, and whether it is within the cut-off."""
    price_marks: list[tuple[int, Decimal]]
    quantity_marks: list[tuple[int, Decimal]]
    filled_x: int

    box = (_LEFT, _TOP, _RIGHT, _BOTTOM)


def demand_curve(view: PlacementView, preview: Preview) -> Curve:
    levels, outcome = preview.demand, preview.outcome
    most, prices = max(levels[-1].cumulative, view.volume), [level.price for level in levels]
    margin = (max(prices) - min(prices)) / 6 or Decimal(1)
    low, high = min(prices) - margin, max(prices) + margin / 2

    def x(quantity: Decimal) -> int:
        return round(_LEFT + (_RIGHT - _LEFT) * quantity / most)

    def y(price: Decimal) -> int:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (price - low) / (high - low))

    within = prices.index(outcome.cut_off) if outcome.cut_off else -1
    return Curve(
        steps=[
            (x(one.cumulative - one.quantity), x(one.cumulative), y(one.price), place <= within)
            for place, one in enumerate(levels)
        ],
        price_marks=[(y(price), price) for price in prices[:: -(-len(prices) // _MOST_MARKS)]],
        quantity_marks=[(x(most * part // 4), most * part // 4) for part in range(5)],
        filled_x=x(outcome.placed - outcome.non_competitive),
    )


@form_page("/placements/{placement_id:int}/decision")
async def decision(request: PageRequest, placement_id: FromPath[int]) -> Reply:
    """The same form asks for a preview or decides, by the button that sends it."""
    request.expect(DecidePlacement)
    view = (await request.ask(show_placement, placement_id)).placement
    preview = await request.ask(preview_decision, placement_id, None, None)
    levels = {
        one.price: _("{price}: {quantity} bid at it or better", price=one.price, quantity=one.cumulative)
        for one in preview.demand
    }
    fields = [
        Choice(
            "cut_off", _("Cut-off, {unit}", unit=view.price_unit), levels, initial=preview.outcome.cut_off
        ),
        Number(
            "volume",
            _("Volume"),
            initial=view.volume,
            hint=_("The quota shrinks with it.") if view.quota else None,
        ),
    ]
    form = Form(_("Allot the bids"), fields, back=f"/placements/{placement_id}")

    async def show(shown: Preview, status: int = 200) -> Reply:
        return await request.page(
            "placements/decision.html",
            status,
            form=form,
            view=view,
            bids=shown.bids,
            curve=demand_curve(view, shown),
            tiles=words.outcome_tiles(view, shown.outcome),
            columns=words.bid_columns(view, shown.bids),
        )

    async def act(entries: Entries) -> Reply:
        if not texts(await request.form(), "decide"):
            return await show(
                await request.ask(preview_decision, placement_id, entries["cut_off"], entries["volume"])
            )
        await request.send_command(DecidePlacement(placement_id, **entries))
        return request.go(form.back, _("The decision is recorded."))

    taken = await request.take(form, act)
    return await show(preview, taken) if isinstance(taken, int) else taken


ROUTES = (decision,)

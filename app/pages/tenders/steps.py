"""The steps that take a whole purchase on: filing, announcing, postponing, withdrawing and accepting."""

from litestar.params import FromPath

from app.pages.fields import Check, Day, Field, Hidden, Paragraph, Time, Whole
from app.pages.request import PageRequest, Reply, form_page
from app.pages.tenders.forms import PURCHASE, lots_field, open_for, step_form
from auctions.procurement.queries.detail import scheduling_of
from auctions.procurement.states import BEFORE_BIDDING, State
from auctions.tenders import filing
from auctions.tenders.awards import AcceptWinners
from auctions.tenders.duties import PurchaseAction
from auctions.tenders.queries import PurchaseDetail
from core.base.numbers import parse_number
from core.base.text import Text, Value, _, joined

_PUBLIC_REASON = Paragraph("reason", _("Reason"), hint=_("It is published."))
Id = FromPath[int]


def _facts(request: PageRequest, purchase: PurchaseDetail) -> list[tuple[Text, Value]]:
    return [
        (_("Initiator"), purchase.buyer),
        (_("Lots"), len(purchase.lots)),
        (_("Start price"), request.money(purchase.start_price)),
    ]


@form_page(PURCHASE + "/file")
async def file(request: PageRequest, purchase_id: Id) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.FILE)
    fields = [
        Hidden("revision", _("Draft"), initial=purchase.revision),
        Check("buys_again", _("Buy again items that are under way or bought")),
    ]
    form = step_form(
        purchase,
        PurchaseAction.FILE,
        fields,
        facts=_facts(request, purchase),
        warning=_("A filed request cannot be edited."),
    )
    return await request.offer(
        form,
        lambda entries: filing.FilePurchase(
            purchase_id, int(parse_number(entries["revision"], ".")), entries["buys_again"]
        ),
        _("The purchase is filed with the exchange."),
    )


async def _dates(request: PageRequest, purchase: PurchaseDetail, *states: State) -> list[Field]:
    """With the minutes of bidding last."""
    first = next((one.auction_id for one in purchase.lots if one.state in states), None)
    offered = await request.ask(scheduling_of, first) if first else None
    earliest = offered.earliest_day if offered else None
    wished = max(purchase.terms.day, earliest) if purchase.terms and earliest else None
    return [
        Day("day", _("Date of the auction"), earliest, initial=wished, half=True),
        Time("opens", _("Bidding opens"), initial=offered and offered.opens, half=True),
        Whole(
            "bidding_minutes",
            _("Bidding on the first lot lasts"),
            _("min"),
            initial=offered and offered.bidding_minutes,
            half=True,
        ),
    ]


@form_page(PURCHASE + "/announce")
async def announce(request: PageRequest, purchase_id: Id) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.ANNOUNCE)
    warning = _("The whole request and its timetable become public at once.")
    form = step_form(
        purchase,
        PurchaseAction.ANNOUNCE,
        await _dates(request, purchase, State.FILED),
        facts=_facts(request, purchase),
        warning=warning,
    )
    return await request.offer(
        form, lambda entries: filing.AnnouncePurchase(purchase_id, **entries), _("The purchase is announced.")
    )


@form_page(PURCHASE + "/refuse")
async def refuse(request: PageRequest, purchase_id: Id) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.REFUSE)
    fields = [Paragraph("reason", _("Reason"), hint=_("The initiator and its broker read it."))]
    form = step_form(
        purchase, PurchaseAction.REFUSE, fields, warning=_("This cannot be undone."), dangerous=True
    )
    return await request.offer(
        form, lambda entries: filing.RefusePurchase(purchase_id, **entries), _("The request is refused.")
    )


@form_page(PURCHASE + "/postpone")
async def postpone(request: PageRequest, purchase_id: Id) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.POSTPONE)
    fields = [*(await _dates(request, purchase, *BEFORE_BIDDING))[:2], _PUBLIC_REASON]
    form = step_form(
        purchase, PurchaseAction.POSTPONE, fields, intro=_("The auction's deadlines move with its date.")
    )
    return await request.offer(
        form, lambda entries: filing.PostponePurchase(purchase_id, **entries), _("The purchase is postponed.")
    )


@form_page(PURCHASE + "/withdraw")
async def withdraw(request: PageRequest, purchase_id: Id) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.WITHDRAW)
    hint = _("It gets its full notice period, and shows what has changed.")
    fields = [_PUBLIC_REASON, Check("replaces", _("Draft a replacement"), initial=True, hint=hint)]
    form = step_form(
        purchase,
        PurchaseAction.WITHDRAW,
        fields,
        warning=_("All deposits are released. This cannot be undone."),
        dangerous=True,
    )
    done = _("The request is withdrawn.")
    return await request.offer(
        form,
        lambda entries: filing.WithdrawPurchase(purchase_id, **entries),
        done,
        lambda one: f"/purchases/{one.id}",
    )


@form_page(PURCHASE + "/accept")
async def accept(request: PageRequest, purchase_id: Id) -> Reply:
    purchase = await open_for(request, purchase_id, PurchaseAction.ACCEPT)
    waiting = [one for one in purchase.lots if one.state is State.ACCEPTANCE and one.best_price]
    form = step_form(
        purchase,
        PurchaseAction.ACCEPT,
        [lots_field([one.number for one in waiting])],
        facts=[
            (joined([one.number, one.name], ". "), request.money(one.best_price))
            for one in waiting
            if one.best_price
        ],
        intro=_("All prices are net of VAT.") if purchase.net_of_vat else None,
        warning=_("Your counter order makes a binding deal. It cannot be undone."),
    )
    return await request.offer(
        form, lambda entries: AcceptWinners(purchase_id, **entries), _("The deals are made.")
    )


ROUTES = (file, announce, refuse, postpone, withdraw, accept)

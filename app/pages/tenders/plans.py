"""A buyer's plan: importing it, and ticking items for a purchase. Also the operator's classifiers."""

from typing import Any

from litestar import MediaType, Response, get
from litestar.params import FromPath, FromQuery

from app.pages import tender_words as words
from app.pages.fields import Check, Choice, Field, Files, Radio, Whole, texts
from app.pages.forms import Entries, Form
from app.pages.pickers import party_picker
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.plans import import_classifier, import_plan, preview_plan
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.tenders.drafts import MOST_ITEMS_IN_A_PURCHASE, DraftPurchase
from auctions.tenders.items import item_minor
from auctions.tenders.plan_files import PlanField
from auctions.tenders.plan_queries import show_plan
from auctions.tenders.plans import KeepPlanFile, RemoveFromPlan, kept_plan
from auctions.tenders.queries import list_purchases
from auctions.tenders.terms import MOST_LOTS
from core.base.access import Role
from core.base.money import MONEY
from core.base.text import _, joined
from core.reference.classifiers import SCHEME_NAMES, CodeView, ImportClassifier, count_codes, suggest_codes
from core.reference.members.parties import visible_parties
from core.store.paging import PageQuery

_ITEMS_ON_A_PAGE = 200
_LINES_PREVIEWED = 50


async def chosen_buyer(request: PageRequest, account: str) -> tuple[str, dict[str, str]]:
    """The account that a page is about, and those among which a broker can choose."""
    parties = await request.ask(visible_parties, trading=True)
    options = {one.account: f"{one.name} ({one.account})" for one in parties}
    return account or next(iter(options), ""), {} if request.actor.role is Role.CLIENT else options


@form_page("/plan")
async def plan(
    request: PageRequest,
    account: FromQuery[str] = "",
    year: FromQuery[int | None] = None,
    search: FromQuery[str] = "",
    after: FromQuery[int] = 0,
) -> Reply:
    request.actor.require(DraftPurchase.roles)
    account, accounts = await chosen_buyer(request, account)
    shown = await request.ask(show_plan, account, year, PageQuery(search, None, _ITEMS_ON_A_PAGE), after)
    earlier = (await request.ask(list_purchases, PageQuery(), is_own=True)).items
    models = {
        one.id: f"{one.number} · {one.title}" for one in sorted(earlier, key=lambda one: not one.is_template)
    }
    fields = [
        Field("title", _("Name of the purchase"), optional=True, depends=True),
        Whole(
            "most_lots",
            _("At most so many lots"),
            initial=MOST_LOTS,
            hint=_("Items are grouped by kind and place."),
            half=True,
        ),
        Choice("like", _("Take the terms from"), models, optional=True, half=True),
        Check("buys_again", _("Buy again items that are under way or bought")),
    ]
    sent = await request.form() if request.method == "POST" else None
    ticked = [
        int(one) for one in (texts(sent, "items") if sent else ()) if one.isdecimal() and len(one) < 18
    ][: MOST_ITEMS_IN_A_PURCHASE + 1]

    async def act(entries: Entries) -> Reply:
        if sent and texts(sent, "remove"):
            await request.send_command(RemoveFromPlan(ticked))
            return request.go(request.here, _("The items are removed from the plan."))
        created = await request.send_command(DraftPurchase(plan_items=ticked, account=account, **entries))
        return request.go(f"/purchases/{created.id}" + "/terms" * (entries["like"] is None))

    form = Form(DraftPurchase.caption, fields, back="/plan", prefilled_by_link=True)
    return await request.handle(
        form,
        act,
        "tenders/plan.html",
        plan=shown,
        accounts=accounts,
        search=search,
        ticked=ticked,
        words=words,
    )


@form_page("/plan/import", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def upload(request: PageRequest) -> Reply:
    request.expect(KeepPlanFile)
    today = await request.ask(lambda context: context.today)
    fields = [
        *await party_picker(request),
        Choice(
            "year",
            _("Year"),
            {year: str(year) for year in range(today.year, today.year + 3)},
            initial=today.year,
        ),
        Files("file", _("File"), many=False, hint=_("Excel or CSV: the state's form, or your own.")),
    ]
    form = Form(KeepPlanFile.caption, fields, submit=_("Preview"), back="/plan", prefilled_by_link=True)

    async def act(entries: Entries) -> Reply:
        kept = await request.send_command(
            KeepPlanFile(entries["year"], entries["file"][0], entries.get("account"))
        )
        return request.go(f"/plan/imports/{kept.id}")

    return await request.handle(form, act, "tenders/plan_upload.html")


@form_page("/plan/imports/{upload_id:int}")
async def mapping_page(request: PageRequest, upload_id: FromPath[int]) -> Reply:
    kept = await request.ask(kept_plan, upload_id)
    sent = await request.form() if request.method == "POST" else None
    answers = (one.partition(":") for one in (texts(sent, "answer") if sent else ()))
    read = await preview_plan(
        request,
        kept.content,
        {name: PlanField(one) for one, _colon, name in answers if one in tuple(PlanField)},
    )
    options = {True: _("Without VAT"), False: _("With VAT")}
    fields = [
        Radio("net_of_vat", _("The file's prices are"), options, initial=True, optional=True, depends=True)
    ] * (read.net_of_vat is None)
    form = Form(_("Add to the plan"), fields, back="/plan")
    items = [line.item for line in read.lines if line.item]
    values: dict[str, Any] = {
        "kept": kept,
        "read": read,
        "words": words,
        "items": items[:_LINES_PREVIEWED],
        "count": len(items),
    }
    values["total"] = MONEY.decimal(sum(item_minor(one) for one in items))

    async def act(entries: Entries) -> Reply:
        if sent and texts(sent, "again"):
            return await request.page("tenders/plan_mapping.html", 200, form=form, **values)
        done = await import_plan(request, read, kept.account, kept.year, entries.get("net_of_vat"))
        text = _(
            "Items added: {added}. Already in the plan: {repeats}.", added=done.added, repeats=done.repeats
        )
        return request.go(f"/plan?account={kept.account}&year={kept.year}", text)

    return await request.handle(form, act, "tenders/plan_mapping.html", **values)


@form_page("/classifiers", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def classifiers(request: PageRequest) -> Reply:
    request.expect(ImportClassifier)
    counts = await request.ask(count_codes)
    form = Form(
        ImportClassifier.caption,
        [Files("file", _("File"), many=False, hint=_("A table with the columns “code” and “name”."))],
        intro=_("Codes of a classifier that has not been imported are checked for their form only."),
        facts=[(joined([SCHEME_NAMES[scheme]], ""), count) for scheme, count in counts.items()],
        back="/classifiers",
    )

    async def act(entries: Entries) -> Reply:
        count, warnings = await import_classifier(request, entries["file"][0].content)
        return request.go(form.back, joined([_("Codes imported: {count}.", count=count), *warnings], " "))

    return await request.handle(form, act)


@get("/classifiers/suggestions", media_type=MediaType.JSON)
async def suggestions(request: PageRequest, search: FromQuery[str] = "") -> Response[list[CodeView]]:
    return Response(await request.ask(suggest_codes, search))


ROUTES = (plan, upload, mapping_page, classifiers, suggestions)

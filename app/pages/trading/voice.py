"""Voice deals: the registrar enters them, a party brings the contract, and the registrar registers it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.pages import trade_names
from app.pages.fields import Day, Field, Files, Time
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from app.pages.trading.pickers import (
    account_pickers,
    entered_terms,
    instrument_picker,
    settlement_items,
    terms_fields,
)
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.direct.voice import BringContract, EnterVoiceDeal, RegisterContract, ReturnContract
from auctions.direct.voice_queries import VoiceView, download_contract, list_voice_deals, show_voice_deal
from core.base.text import Text, _

VOICE = "/voice-deals/{voice_id:int}"
_COLUMNS: list[Column[VoiceView]] = [
    Column(_("Deal"), lambda one: one.deal.number, link=lambda one: f"/voice-deals/{one.id}", style="tight"),
    Column(_("Date and time"), lambda one: one.deal.at, style="tight"),
    Column(_("Goods"), lambda one: one.deal.goods),
    Column(_("Buyer"), lambda one: one.deal.buyer.name if one.deal.buyer else None),
    Column(_("Seller"), lambda one: one.deal.seller.name if one.deal.seller else None),
    Column(_("Total"), lambda one: one.deal.total, style="figure"),
    Column(
        _("Status"),
        lambda one: trade_names.CONTRACTS[one.contract][0],
        badge=lambda one: "bad" if one.overdue else trade_names.CONTRACTS[one.contract][1],
    ),
]


@get("/voice-deals")
async def voice_deals(request: PageRequest, show: FromQuery[str] = "all") -> Reply:
    listing = Listing(
        "voice-deals",
        _("Voice deals"),
        lambda context, browse: list_voice_deals(context, browse, only_open=show == "open"),
        _COLUMNS,
        _("There are no deals yet."),
        intro=_("The fallback for when the system is down. Each needs its contract brought and registered."),
        buttons=[(_("Enter a voice deal"), "/voice-deals/new")] if request.may(EnterVoiceDeal) else [],
        tabs={"all": _("All"), "open": _("Not registered")},
    )
    return await show_listing(request, listing)


@get(VOICE)
async def voice_deal(request: PageRequest, voice_id: FromPath[int]) -> Reply:
    voice, may = await request.ask(show_voice_deal, voice_id), request.may
    return await request.page(
        "trading/voice.html", voice=voice, may_bring=may(BringContract), may_register=may(RegisterContract)
    )


@get(VOICE + "/contract")
async def contract(request: PageRequest, voice_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_contract, voice_id))


@form_page("/voice-deals/new")
async def enter(request: PageRequest) -> Reply:
    request.expect(EnterVoiceDeal)
    zone, now = request.reader.zone, request.service.exchange.now()
    hint = _("The exchange's time, {zone}.", zone=request.reader.zone_name(now))
    fields = [
        *await account_pickers(request, ("buyer", _("Buyer")), ("seller", _("Seller"))),
        await instrument_picker(request, needs="direct"),
        *terms_fields(""),
        Day("made_at", _("Date of the deal"), initial=now.astimezone(zone).date(), half=True),
        Time("time", _("Time"), initial=now.astimezone(zone), hint=hint, half=True),
        *settlement_items(),
    ]

    def command(entries: Entries) -> EnterVoiceDeal:
        made_at = datetime.combine(entries["made_at"], entries["time"], zone)
        return EnterVoiceDeal(
            entries["buyer"], entries["seller"], entries["instrument"], entered_terms(entries), made_at
        )

    form = Form(
        _("Enter a voice deal"),
        fields,
        warning=_("This makes a binding deal. It cannot be undone."),
        back="/voice-deals",
    )
    return await request.offer(form, command, _("The deal is made."), lambda made: f"/voice-deals/{made.id}")


async def _form(
    request: PageRequest, voice_id: int, title: Text, fields: Sequence[Field] = (), **more: Any
) -> Form:
    deal = (await request.ask(show_voice_deal, voice_id)).deal
    return Form(title, fields, about=f"{deal.number} · {deal.goods}", back=f"/voice-deals/{voice_id}", **more)


@form_page(VOICE + "/bring", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def bring(request: PageRequest, voice_id: FromPath[int]) -> Reply:
    request.expect(BringContract)
    form = await _form(
        request, voice_id, _("Bring the contract"), [Files("contract", _("Signed contract"), many=False)]
    )
    return await request.offer(
        form, lambda entries: BringContract(voice_id, entries["contract"][0]), _("The contract is sent.")
    )


@form_page(VOICE + "/register")
async def register(request: PageRequest, voice_id: FromPath[int]) -> Reply:
    request.expect(RegisterContract)
    form = await _form(request, voice_id, _("Register the contract"), warning=_("This cannot be undone."))
    return await request.offer(
        form, lambda _entries: RegisterContract(voice_id), _("The contract is registered.")
    )


@form_page(VOICE + "/return")
async def return_contract(request: PageRequest, voice_id: FromPath[int]) -> Reply:
    request.expect(ReturnContract)
    form = await _form(
        request, voice_id, _("Return the contract"), [Field("reason", _("Reason"))], dangerous=True
    )
    return await request.offer(
        form, lambda entries: ReturnContract(voice_id, **entries), _("The contract is returned.")
    )


ROUTES = (voice_deals, voice_deal, contract, enter, bring, register, return_contract)

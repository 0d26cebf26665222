"""Registering members and clients, and correcting their details."""

from litestar import get
from litestar.params import FromPath

from app.pages import names
from app.pages.fields import Checks, Field, Radio
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import country_picker, member_picker
from app.pages.record import offered
from app.pages.request import PageRequest, Reply, form_page
from clearing.accounts import show_account
from core.base.text import _
from core.reference.imports.members import ImportMembers
from core.reference.members.admissions import open_markets
from core.reference.members.companies import (
    CorrectDetails,
    Details,
    MemberView,
    RegisterClient,
    Registered,
    RegisterMember,
    list_members,
)
from core.reference.members.parties import PartyView
from core.reference.members.tables import MemberKind

_COLUMNS: list[Column[MemberView]] = [
    Column(_("Code"), lambda member: member.code, style="tight"),
    Column(_("Name"), lambda member: member.name, link=lambda member: f"/members/{member.code}"),
    Column(_("Kind"), lambda member: names.MEMBER_KINDS[member.kind]),
    Column(_("Tax number"), lambda member: member.tax_id),
    Column(_("Address"), lambda member: member.address),
]


def payment_code_fields(
    bic: str | None = None, kbe: str | None = None, knp: str | None = None
) -> list[Field]:
    hint = _("In Kazakhstan: the payee's code, such as 17.")
    return [
        Field("bic", _("BIC"), initial=bic, hint=_("For payments to this account."), optional=True),
        Field("kbe", _("KBe"), initial=kbe, hint=hint, optional=True, half=True),
        Field(
            "knp",
            _("KNP"),
            initial=knp,
            hint=_("In Kazakhstan: the code of the payment's purpose."),
            optional=True,
            half=True,
        ),
    ]


def _changeable_fields(request: PageRequest, party: PartyView | None = None) -> list[Field]:
    hint, country = _("Needed to start an auction."), request.service.exchange.profile.country
    codes = payment_code_fields(party.bic, party.kbe, party.knp) if party else payment_code_fields()
    return [
        Field("name", _("Company name"), initial=party and party.name),
        Field("address", _("Address"), initial=party and party.address),
        Field(
            "iban",
            names.account_label(country),
            initial=party and party.iban,
            hint=hint,
            optional=True,
            half=True,
        ),
        Field("bank", _("Bank"), initial=party and party.bank, optional=True, half=True),
        *(codes if country == "KZ" else codes[:1]),
        Radio(
            "vat_registered",
            _("VAT"),
            {True: _("Registered for VAT"), False: _("Not registered for VAT")},
            initial=party is None or party.vat_registered,
            hint=_("A seller that is not registered sells without it."),
            optional=True,
        ),
    ]


def company_fields(request: PageRequest) -> list[Field]:
    name, *others = _changeable_fields(request)
    hints = {
        "KZ": _("In Kazakhstan, the 12-digit BIN or IIN."),
        "KG": _("In Kyrgyzstan, the 14-digit INN."),
        "UA": _("In Ukraine, a company's 8-digit EDRPOU code, or a person's 10-digit number."),
    }
    tax_id = Field(
        "tax_id", _("Tax number"), hint=hints.get(request.service.exchange.profile.country), half=True
    )
    return [name, country_picker(request), tax_id, *others]


def entered_details(entries: Entries) -> Details:
    return Details(**{name: entries[name] for name in Details.__struct_fields__ if name in entries})


def _its_account(registered: Registered) -> str:
    return f"/accounts/{registered.account}"


@get("/members")
async def members(request: PageRequest) -> Reply:
    buttons = offered(request, (RegisterMember, "/members/new"), (ImportMembers, "/imports/members"))
    empty = _("There are no members yet.")
    return await show_listing(
        request, Listing("members", _("Members"), list_members, _COLUMNS, empty, buttons=buttons)
    )


@form_page("/members/new")
async def register_member(request: PageRequest) -> Reply:
    request.expect(RegisterMember)
    markets = await request.ask(open_markets)
    hint = _("A broker trades for clients only; a dealer for itself too.")
    fields = [
        *company_fields(request),
        Field("code", _("Code"), hint=_("3 to 8 Latin letters or digits."), half=True),
        Radio("kind", _("Kind"), names.MEMBER_KINDS, initial=MemberKind.BROKER, hint=hint, half=True),
        Checks("markets", _("Markets"), {one: names.market_name(one) for one in markets}, initial=markets),
    ]
    return await request.offer(
        Form(_("Register a member"), fields, back="/members"),
        lambda entries: RegisterMember(
            entries["code"], entries["kind"], entered_details(entries), entries["markets"] or None
        ),
        _("The member is registered. Next, register its clients and create its users."),
        _its_account,
    )


@form_page("/clients/new")
async def register_client(request: PageRequest) -> Reply:
    request.expect(RegisterClient)
    fields = [await member_picker(request), *company_fields(request)]
    return await request.offer(
        Form(_("Register a client"), fields, back="/accounts", prefilled_by_link=True),
        lambda entries: RegisterClient(entries["member"], entered_details(entries)),
        _("The client is registered, and its account is open."),
        _its_account,
    )


@form_page("/accounts/{code:str}/details")
async def correct_details(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(CorrectDetails)
    party = (await request.ask(show_account, code)).party
    form = Form(
        _("Correct the details"),
        _changeable_fields(request, party),
        submit=_("Save"),
        about=party.account,
        intro=_("Requests and reports that are already made keep the old details."),
        back=f"/accounts/{party.account}",
    )
    return await request.offer(
        form, lambda entries: CorrectDetails(code, **entries), _("The details are saved.")
    )


ROUTES = (members, register_member, register_client, correct_details)

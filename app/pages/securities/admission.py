"""The operator's forms: admitting securities and issuers, levels, and rates."""

from litestar.params import FromPath

from app.pages import names
from app.pages.fields import Check, Choice, Day, Field, Heading, Number, Paragraph, Radio, Whole
from app.pages.forms import Entries, Form
from app.pages.request import PageRequest, Reply, form_page
from app.pages.securities import words
from app.pages.trading.pickers import account_pickers
from auctions.listing.levels import LEVEL_NAMES, EnterIssuerFigures, SetLevel, StatedFigures
from core.base import inputs
from core.base.text import _
from core.reference.context import Context
from core.reference.instruments.listing import BookTerms
from core.reference.securities.admission import COUPONS_A_YEAR, AdmitSecurity, Prospectus
from core.reference.securities.issuers import AdmitIssuer
from core.reference.securities.queries import show_security
from core.reference.securities.rates import NAMES, SetRate
from core.reference.securities.valuation import DayCount


def _markets(context: Context) -> list[str]:
    return [one.market for one in context.reference.all_in_force(context.today) if one.rules.securities]


@form_page("/securities/new")
async def admit(request: PageRequest) -> Reply:
    request.expect(AdmitSecurity)
    fields: list[Field | Heading] = [
        Choice(
            "market",
            _("Market"),
            {one: names.market_name(one) for one in await request.ask(_markets)},
            half=True,
        ),
        Choice("kind", _("Kind"), words.KINDS, half=True),
        Field("name", _("Name")),
        *await account_pickers(request, ("issuer", _("Issuer"))),
        Check("is_state", _("The issuer is the state")),
        Field("isin", _("ISIN"), half=True),
        Field(
            "code",
            _("Code"),
            optional=True,
            half=True,
            hint=_("Only a certificate of deposit gets its code by itself."),
        ),
        Number("par", _("Par value"), half=True),
        Field("currency", _("Currency"), initial=request.currency, half=True),
        Number("issue_size", _("Size of the issue"), half=True),
        Day("issued_on", _("Date of the issue"), half=True),
        Paragraph("right", _("What an option certificate entitles to"), 2, optional=True),
        Day("matures_on", _("Date of maturity"), hint=_("For all but shares."), optional=True, half=True),
        Heading(_("For debt")),
        Choice("day_count", _("Day count"), {one: one.value for one in DayCount}, optional=True, half=True),
        Number(
            "coupon_percent",
            _("Coupon, % a year"),
            optional=True,
            half=True,
            hint=_("Leave it empty for a certificate that is to be placed here."),
        ),
        Choice(
            "coupons_a_year",
            _("Coupons a year"),
            {count: str(count) for count in COUPONS_A_YEAR},
            optional=True,
            half=True,
        ),
        Check("end_of_month", _("Coupons fall on the last day of the month")),
        Heading(_("The order book")),
        Number(
            "opening_price", _("Opening price"), hint=_("For debt, in percent of par. For a share, in money.")
        ),
        Number("lot", _("Lot"), initial=1, half=True),
        Number("tick", _("Tick"), initial="0.01", half=True),
        Number("corridor_percent", _("Corridor"), "%", initial=20, half=True),
        Number("limit_percent", _("Price limit"), "%", initial=10, half=True),
    ]

    def command(entries: Entries) -> AdmitSecurity:
        prospectus = Prospectus(**{name: entries[name] for name in Prospectus.__struct_fields__})
        book = BookTerms(**{name: entries[name] for name in BookTerms.__struct_fields__})
        return AdmitSecurity(entries["market"], prospectus, book, entries["code"])

    form = Form(_("Admit a security"), fields, back="/securities")
    return await request.offer(
        form, command, _("The security is admitted."), lambda made: f"/securities/{made.code}"
    )


@form_page("/issuers/new")
async def admit_issuer(request: PageRequest) -> Reply:
    request.expect(AdmitIssuer)
    fields = [
        *await account_pickers(request, ("account", _("Issuer"))),
        Field(
            "code", _("Code"), hint=_("Four letters or digits, with which the code of each tranche begins.")
        ),
        Check("listed", _("It is a listed company")),
        Check("charges_for_registration", _("It charges for re-registering its certificates")),
    ]
    form = Form(AdmitIssuer.caption, fields, submit=_("Admit an issuer"), back="/securities")
    return await request.offer(form, lambda entries: AdmitIssuer(**entries), _("The issuer is admitted."))


@form_page("/securities/{code:str}/level")
async def set_level(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(SetLevel)
    view = await request.ask(show_security, code)
    fields = [
        Radio("level", _("Level"), LEVEL_NAMES),
        Field("reason", _("Reason"), hint=_("It is published.")),
    ]
    form = Form(_("Change the level"), fields, about=view.name, back=f"/securities/{view.code}")
    return await request.offer(
        form, lambda entries: SetLevel(code, **entries), _("The decision is recorded.")
    )


@form_page("/securities/{code:str}/figures")
async def enter_figures(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(EnterIssuerFigures)
    view = await request.ask(show_security, code)
    fields = [
        Day("founded_on", _("Date of founding")),
        Number("net_assets", _("Net assets"), request.currency, half=True),
        Number("revenue", _("Revenue of the last year"), request.currency, half=True),
        Whole("profitable_years", _("Latest years without a loss"), half=True),
        Whole("shareholders", _("Shareholders"), half=True),
    ]
    form = Form(_("Enter the issuer's figures"), fields, about=view.issuer, back=f"/securities/{view.code}")
    return await request.offer(
        form, lambda entries: EnterIssuerFigures(code, StatedFigures(**entries)), _("The figures are saved.")
    )


@form_page("/rates/new")
async def set_rate(request: PageRequest) -> Reply:
    request.expect(SetRate)
    fields = [
        Radio("name", _("Kind"), {"currency": _("Exchange rate"), **NAMES}, initial="currency"),
        Field("currency", _("Currency"), optional=True, hint=_("For an exchange rate: a code such as USD.")),
        Day("day", _("Applies from"), half=True),
        Number("value", _("Value"), half=True),
    ]

    def command(entries: Entries) -> SetRate:
        name = entries["name"] if entries["name"] in NAMES else inputs.line(entries["currency"], "currency")
        return SetRate(name, entries["day"], entries["value"])

    return await request.offer(Form(_("Set a rate"), fields, back="/rates"), command, _("The rate is set."))


ROUTES = (admit, admit_issuer, set_level, enter_figures, set_rate)

"""The public list of securities, a page for each, and the rates."""

from litestar import get
from litestar.params import FromPath

from app.pages import names
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage, measured, offered
from app.pages.request import PageRequest, Reply
from app.pages.securities import words
from app.pages.securities.holdings import HOLDING_COLUMNS, block_columns
from auctions.listing.criteria import Criterion
from auctions.listing.levels import LEVEL_NAMES, SetLevel
from auctions.listing.queries import ChangeView, ListEntry, show_standing, the_list
from clearing.securities.custody import BlockSecurities, DepositSecurities, WithdrawSecurities
from clearing.securities.payouts import PayHolders
from clearing.securities.queries import PayoutView, list_blocks, list_holdings, list_payouts
from clearing.securities.tables import PayoutKind
from core.base.access import ACCOUNT_USERS
from core.base.text import Text, _
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.admission import AdmitSecurity
from core.reference.securities.issuers import AdmitIssuer
from core.reference.securities.queries import SecurityView, show_security
from core.reference.securities.rates import NAMES, RateView, SetRate, list_rates

_COLUMNS: list[Column[ListEntry]] = [
    Column(
        _("Code"),
        lambda one: one.security.trading_code,
        link=lambda one: f"/securities/{one.security.code}",
        style="tight",
    ),
    Column(_("Name"), lambda one: one.security.name),
    Column(_("Kind"), lambda one: words.KINDS[one.security.kind]),
    Column(_("Issuer"), lambda one: one.security.issuer),
    Column(_("ISIN"), lambda one: one.security.isin, style="tight"),
    Column(_("Coupon, % a year"), lambda one: one.security.coupon_percent, style="figure"),
    Column(_("Date of maturity"), lambda one: one.security.matures_on, style="tight"),
    Column(
        _("Level"),
        lambda one: LEVEL_NAMES[one.level],
        badge=lambda one: words.LEVEL_TONES[one.level],
        style="tight",
    ),
]
_CRITERIA: list[Column[Criterion]] = [
    Column(_("Criterion"), lambda one: one.title),
    Column(_("At least"), lambda one: one.needed, style="figure"),
    Column(_("Actual"), lambda one: one.actual, style="figure"),
    Column(
        _("Status"),
        lambda one: _("Met") if one.met else _("Not met"),
        badge=lambda one: "good" if one.met else "warn",
    ),
]
_CHANGES: list[Column[ChangeView]] = [
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Level"), lambda one: LEVEL_NAMES[one.level]),
    Column(_("Reason"), lambda one: one.reason),
]
_RATES: list[Column[RateView]] = [
    Column(_("Name"), lambda one: NAMES.get(one.name, one.name)),
    Column(_("Applies from"), lambda one: one.day, style="tight"),
    Column(_("Value"), lambda one: one.value, style="figure"),
    Column(_("Announced"), lambda one: one.set_at, style="tight"),
]


@get("/securities")
async def securities(request: PageRequest) -> Reply:
    own = (
        [(AdmitSecurity.caption, "/securities/new"), (_("Admit an issuer"), "/issuers/new")]
        if request.may(AdmitIssuer)
        else []
    )
    buttons = [
        *own,
        (_("Placements"), "/placements"),
        *([(_("REPO register"), "/repo-register")] if request.has("repo") else []),
        (_("Deals off the exchange"), "/results/outside"),
        (_("Rates"), "/rates"),
    ]
    listing = Listing(
        "securities", words.SECTION[0], the_list, _COLUMNS, _("No security is admitted yet."), buttons=buttons
    )
    return await show_listing(request, listing)


@get("/securities/{code:str}")
async def security(request: PageRequest, code: FromPath[str]) -> Reply:
    view, standing = await request.ask(show_security, code), await request.ask(show_standing, code)
    has_account = request.actor.role in ACCOUNT_USERS
    record = RecordPage(
        view.name,
        words.SECTION,
        _facts(request, view),
        number=view.trading_code,
        state=(LEVEL_NAMES[standing.level], words.LEVEL_TONES[standing.level]),
        note=_("It has not traded for long, and is up for removal.") if standing.up_for_removal else None,
        buttons=_buttons(request, view),
        tables=[
            (
                _("Holdings"),
                HOLDING_COLUMNS[1:],
                await request.ask(list_holdings, code) if has_account else [],
            ),
            (
                _("Blocks"),
                block_columns(request),
                await request.ask(list_blocks, code) if has_account else [],
            ),
            (_("Payments to holders"), _payout_columns(request, view), await request.ask(list_payouts, code)),
            *(
                (_("Criteria: {level}", level=LEVEL_NAMES[level]), _CRITERIA, found)
                for level, found in standing.criteria.items()
            ),
            (_("Changes of level"), _CHANGES, standing.changes),
        ],
    )
    return await request.page(TEMPLATE, record=record)


@get("/rates")
async def rates(request: PageRequest) -> Reply:
    listing = Listing(
        "rates",
        _("Rates"),
        list_rates,
        _RATES,
        _("The operator has set no rate yet."),
        intro=_(
            "Each holds until a later one. Exchange rates and the index are in {currency}.",
            currency=request.currency,
        ),
        buttons=[(SetRate.caption, "/rates/new")] if request.may(SetRate) else [],
    )
    return await show_listing(request, listing)


def _facts(visit: PageRequest, view: SecurityView) -> list[Fact]:
    return [
        Fact(_("Kind"), words.KINDS[view.kind]),
        Fact(_("Market"), names.market_name(view.market)),
        Fact(_("Issuer"), view.issuer),
        Fact(_("ISIN"), view.isin),
        Fact(_("Par value"), measured(visit, view.par, view.currency)),
        Fact(_("Size of the issue"), view.issue_size),
        Fact(_("Date of the issue"), view.issued_on),
        Fact(_("Date of maturity"), view.matures_on),
        Fact(_("Coupon, % a year"), view.coupon_percent),
        Fact(_("Coupons a year"), view.coupons_a_year),
        Fact(_("Coupons fall on the last day of the month"), _("Yes") if view.end_of_month else None),
        Fact(_("Day count"), view.day_count),
        Fact(
            _("Accrued interest on one bond"),
            None if view.accrued is None else measured(visit, view.accrued, view.currency),
        ),
    ]


def _buttons(visit: PageRequest, view: SecurityView) -> list[tuple[Text, str]]:
    path, is_ours = f"/securities/{view.code}", view.kind is SecurityKind.OPTION_CERTIFICATE
    buttons = [
        (_("Prices"), f"/instruments/{view.code}"),
        (_("Terms and disclosures"), f"/legal?show=issuers&security={view.code}"),
    ]
    if is_ours and visit.actor.role in ACCOUNT_USERS:
        buttons.append((_("Register of holders"), f"/option-register/{view.code}"))
    if visit.may(SetLevel):
        buttons += [
            (_("Change the level"), f"{path}/level"),
            (_("Enter the issuer's figures"), f"{path}/figures"),
        ]
    custody = [
        (DepositSecurities, f"{path}/custody/credit"),
        (WithdrawSecurities, f"{path}/custody/write-off"),
    ]
    buttons += offered(visit, (BlockSecurities, f"{path}/custody/block"), *([] if is_ours else custody))
    return buttons


def _payout_columns(visit: PageRequest, view: SecurityView) -> list[Column[PayoutView]]:
    def action(one: PayoutView) -> Text | None:
        return PayHolders.caption if one.id and not one.paid_at and visit.may(PayHolders) else None

    return [
        Column(_("Date"), lambda one: one.day, style="tight"),
        Column(_("Kind"), lambda one: _("Coupon") if one.kind is PayoutKind.COUPON else _("Redemption")),
        Column(
            _("For one security, {currency}", currency=view.currency), lambda one: one.each, style="figure"
        ),
        Column(
            _("Status"),
            lambda one: _("Paid") if one.paid_at else _("To pay") if one.id else _("Planned"),
            badge=lambda one: "good" if one.paid_at else "warn" if one.id else "quiet",
        ),
        *(
            [Column(_("Action"), action, link=lambda one: f"/securities/{view.code}/payouts/{one.id}")]
            if visit.may(PayHolders)
            else []
        ),
    ]


ROUTES = (securities, security, rates)

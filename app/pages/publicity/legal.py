"""Legal documents: public to read, the operator's and the issuers' to publish."""

from functools import partial

from litestar import get
from litestar.params import FromPath, FromQuery
from sqlmodel import col, select

from app.http.downloads import attachment
from app.pages.fields import Choice, Day, Field, Files, Paragraph
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.names import market_name
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.service.limits import LARGEST_UPLOAD_BYTES
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.admissions import open_markets
from core.reference.members.parties import visible_accounts
from core.reference.members.tables import Account
from core.reference.securities.tables import Security
from reporting.legal import (
    OF_ISSUERS,
    LegalDocument,
    LegalKind,
    LegalState,
    LegalView,
    PublishLegalDocument,
    ReviseLegalDocument,
    download_legal_file,
    earliest_revision,
    legal_versions,
    list_legal_documents,
    require_publisher,
)

_SECTION = (_("Legal documents"), "/legal")
_KINDS: dict[LegalKind, Text] = {
    LegalKind.RULES: _("Rules of trading"),
    LegalKind.REGULATION: _("Regulation"),
    LegalKind.MODEL_AGREEMENT: _("Model agreement"),
    LegalKind.SERVICE_AGREEMENT: _("Model service agreement"),
    LegalKind.ISSUE_TERMS: _("Terms of the issue"),
    LegalKind.DISCLOSURE: _("Issuer's disclosure"),
}
_STATES: dict[LegalState, tuple[Text, str]] = {
    LegalState.COMING: (_("Not yet in force"), "info"),
    LegalState.IN_FORCE: (_("In force"), "good"),
    LegalState.REPLACED: (_("Replaced by a newer version"), "quiet"),
}
_COLUMNS: list[Column[LegalView]] = [
    Column(_("Title"), lambda one: one.title, link=lambda one: f"/legal/{one.id}"),
    Column(_("Kind"), lambda one: _KINDS[one.kind]),
    Column(_("Version"), lambda one: one.version, style="figure"),
    Column(_("Announced"), lambda one: one.published_at, style="tight"),
    Column(_("Applies from"), lambda one: one.applies_from, style="tight"),
    Column(_("Status"), lambda one: _STATES[one.state][0], badge=lambda one: _STATES[one.state][1]),
    Column(_("What has changed"), lambda one: one.note, style="beneath"),
]
_SECURITY: Column[LegalView] = Column(
    _("Security"), lambda one: one.security, link=lambda one: f"/securities/{one.security}"
)
_PAPERS = Files("papers", _("Files"), hint=_("One for each language that the text has."))


@get("/legal")
async def documents(request: PageRequest, show: FromQuery[str] = "", security: FromQuery[str] = "") -> Reply:
    of_issuers = show == "issuers"
    listing = Listing(
        "legal-documents",
        _SECTION[0],
        partial(list_legal_documents, security=security if of_issuers else None, of_issuers=of_issuers),
        [*([_SECURITY] if of_issuers else []), *_COLUMNS],
        _("No document is published yet."),
        intro=_("Each is kept in all its versions. A change to the exchange's own is announced ahead."),
        buttons=offered(request, (PublishLegalDocument, "/legal/new")),
        tabs={"exchange": _("The exchange"), "issuers": _("Issuers")} if request.has("securities") else {},
    )
    return await show_listing(request, listing)


@get("/legal/{legal_id:int}")
async def document(request: PageRequest, legal_id: FromPath[int]) -> Reply:
    versions = await request.ask(legal_versions, legal_id)
    view = next(one for one in versions if one.id == legal_id)
    facts = [
        *(Fact(_("Download"), one.name, f"/legal/{view.id}/files/{one.id}") for one in view.files),
        Fact(_("Kind"), _KINDS[view.kind]),
        Fact(_("Market"), market_name(view.market) if view.market else None),
        Fact(_("Security"), view.security, f"/securities/{view.security}"),
        Fact(_("Version"), view.version),
        Fact(_("Announced"), view.published_at),
        Fact(_("Applies from"), view.applies_from),
        Fact(_("What has changed"), view.note),
    ]
    record = RecordPage(
        view.title,
        _SECTION,
        facts,
        number=view.number,
        state=_STATES[view.state],
        buttons=offered(request, (ReviseLegalDocument, f"/legal/{view.id}/revise"))
        if view.security or request.actor.is_staff
        else [],
        tables=[(_("All versions"), _COLUMNS, versions if versions[1:] else [])],
    )
    return await request.page(TEMPLATE, record=record)


@get("/legal/{legal_id:int}/files/{file_id:int}")
async def file(request: PageRequest, legal_id: FromPath[int], file_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_legal_file, legal_id, file_id))


def _own_securities(context: Context) -> dict[str, str]:
    issuers = select(Account.id).where(visible_accounts(context.actor))
    codes = select(Security.code).where(col(Security.issuer_account_id).in_(issuers))
    return {code: code for code in context.session.exec(codes.order_by(Security.code))}


@form_page("/legal/new", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def publish(request: PageRequest) -> Reply:
    request.require_login()
    request.expect(PublishLegalDocument)
    is_staff, securities = request.actor.is_staff, await request.ask(_own_securities)
    kinds = {kind: name for kind, name in _KINDS.items() if (securities if kind in OF_ISSUERS else is_staff)}
    markets = {one: market_name(one) for one in await request.ask(open_markets)}
    today = await request.ask(lambda context: context.today)
    fields = [
        Choice("kind", _("Kind"), kinds),
        Field("title", _("Title")),
        *(
            [Choice("market", _("Market"), markets, hint=_("If empty, all markets."), optional=True)]
            if is_staff
            else []
        ),
        *([Choice("security", _("Security"), securities, optional=is_staff)] if securities else []),
        _PAPERS,
        Day("applies_from", _("Applies from"), today, initial=today, half=True),
    ]
    warning = _("A published document cannot be removed. It can only get a new version.")
    return await request.offer(
        Form(_("Publish a document"), fields, warning=warning, back="/legal", prefilled_by_link=True),
        lambda entries: PublishLegalDocument(**entries),
        _("The document is published."),
        lambda made: f"/legal/{made.id}",
    )


@form_page("/legal/{legal_id:int}/revise", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def revise(request: PageRequest, legal_id: FromPath[int]) -> Reply:
    request.require_login()
    row = await request.ask(lambda context: context.get(LegalDocument, legal_id))
    await request.ask(require_publisher, row.security_id)
    earliest = await request.ask(earliest_revision, legal_id)
    fields = [
        _PAPERS,
        Paragraph("note", _("What has changed")),
        Day("applies_from", _("Applies from"), earliest, initial=earliest, half=True),
    ]
    return await request.offer(
        Form(_("Publish a new version"), fields, about=row.title, back=f"/legal/{legal_id}"),
        lambda entries: ReviseLegalDocument(legal_id, **entries),
        _("The new version is published."),
        lambda made: f"/legal/{made.id}",
    )


ROUTES = (documents, document, file, publish, revise)

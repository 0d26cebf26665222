"""A reader's signed documents, and extracts."""

from litestar import get
from litestar.params import FromPath

from app.http.downloads import attachment
from app.http.reports import signed_now
from app.pages import names
from app.pages.fields import Day
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import picker
from app.pages.request import PageRequest, Reply, form_page
from core.base.text import Text, _
from core.reference.members.parties import visible_parties
from reporting.archive import DocumentView, download_document, list_documents
from reporting.documents import DocumentKind as Kind
from reporting.registers.extracts import extract_to_issue

DOCUMENT_KINDS: dict[Kind, Text] = {
    Kind.DEAL_REPORT: _("Exchange deal report"),
    Kind.DEAL_SHEET: _("Exchange deal sheet"),
    Kind.INVOICE: _("Invoice"),
    Kind.ACCOUNT_STATEMENT: _("Account statement"),
    Kind.SESSION_SUMMARY: _("Summary report on exchange deals"),
    Kind.SESSION_REGISTER: _("Register of exchange deals"),
    Kind.EXTRACT: _("Extract of orders and deals"),
    Kind.PROTOCOL: _("Auction protocol"),
    Kind.ADMISSION_PROTOCOL: _("Admission protocol"),
    Kind.BID_REPORT: _("Bid report"),
    Kind.CONTRACT: _("Exchange contract"),
    Kind.CONTRACT_DUPLICATE: _("DUPLICATE of an exchange contract"),
    Kind.CERTIFICATE: _("Exchange certificate"),
    Kind.SECURITIES_CONTRACT: _("Exchange contract in securities"),
    Kind.NET_STATEMENT: _("Net statement"),
    Kind.ADMISSION_DECISION: _("Decision on membership"),
    Kind.SERVICE_AGREEMENT: _("Service agreement"),
    Kind.AWARD: _("Award of the exchange's arbitration"),
    Kind.SANCTION: _("Decision on a sanction"),
    Kind.HOLDERS_LIST: _("List of holders"),
    Kind.REGISTER_STATEMENT: _("Statement from the register"),
    Kind.ANNULMENT_NOTICE: _("Notice of annulment"),
    Kind.RESULTS: _("Results of trading"),
    Kind.REGULATOR_REPORT: _("Report on exchange trading"),
}
_COLUMNS: list[Column[DocumentView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/documents/{one.id}"),
    Column(_("Kind"), lambda one: DOCUMENT_KINDS[one.kind]),
    Column(_("Account"), lambda one: one.account, style="tight"),
    Column(_("Date of issue"), lambda one: one.issued_at, style="tight"),
    Column(
        _("Status"),
        lambda one: names.CHANGES[one.change.kind] if one.change else None,
        badge=lambda one: "bad" if one.change else "",
    ),
    Column(_("Note"), lambda one: one.change.text if one.change else None, style="beneath"),
]


@get("/documents")
async def documents(request: PageRequest) -> Reply:
    listing = Listing(
        "documents",
        _("Documents"),
        list_documents,
        _COLUMNS,
        _("No document has been issued to you yet."),
        intro=_("A contract is signed from its deal's page."),
        buttons=[(_("Get an extract"), "/documents/extract")],
    )
    return await show_listing(request, listing)


@get("/documents/{document_id:int}")
async def document(request: PageRequest, document_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_document, document_id))


@form_page("/documents/extract")
async def extract(request: PageRequest) -> Reply:
    parties, today = await request.ask(visible_parties), await request.ask(lambda context: context.today)
    whole = request.reader.say(_("all accounts"))
    options = {one.account: f"{one.name} ({one.account if one.is_client else whole})" for one in parties}
    fields = [
        picker("account", _("Holder"), options),
        Day("first_day", _("First day"), initial=today.replace(day=1), half=True),
        Day("last_day", _("Last day"), initial=today, half=True),
    ]

    async def act(entries: Entries) -> Reply:
        return await signed_now(
            request, await request.ask(extract_to_issue, *(entries[f.name] for f in fields))
        )

    form = Form(_("Extract of orders and deals"), fields, submit=_("Download the PDF"), back="/documents")
    return await request.handle(form, act)


ROUTES = (documents, document, extract)

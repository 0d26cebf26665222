"""The certification authorities that the operator trusts."""

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Check, Field, Files, Paragraph
from app.pages.forms import RECORDED, Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from app.service.limits import LARGEST_UPLOAD_BYTES
from core.base.text import Text, _, joined
from core.store.paging import Page
from reporting.national.authorities import AddAuthority, AuthorityView, RemoveAuthority, list_authorities


def _sources(one: AuthorityView) -> Text:
    addresses = [address for address in (one.ocsp_address, *one.list_addresses) if address]
    return joined([*addresses, *([_("An uploaded list")] if one.has_list else [])], "\n")


_COLUMNS: list[Column[AuthorityView]] = [
    Column(_("Name"), lambda one: one.name),
    Column(_("Valid until"), lambda one: one.valid_until, style="tight"),
    Column(_("Revocations come from"), _sources),
    Column(
        _("Action"),
        lambda _one: _("Remove"),
        link=lambda one: f"/authorities/{one.id}/remove",
        exported=False,
    ),
    Column(_("SHA-256 of the file"), lambda one: one.fingerprint, style="beneath"),
]


@get("/authorities")
async def authorities(request: PageRequest) -> Reply:
    listing = Listing(
        "authorities",
        _("Certification authorities"),
        lambda context, _browse: Page(list_authorities(context), None),
        _COLUMNS,
        _("National keys work once you have added their authority."),
        intro=_("A national key counts if its certificate leads to one of these, and is not revoked."),
        buttons=[(AddAuthority.caption, "/authorities/new")] if request.may(AddAuthority) else [],
        searchable=False,
    )
    return await show_listing(request, listing)


@form_page("/authorities/new", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def add(request: PageRequest) -> Reply:
    request.expect(AddAuthority)
    fields = [
        Files(
            "certificate",
            _("Certificate"),
            many=False,
            largest_mb=1,
            hint=_("Take it from the authority itself."),
        ),
        Field("ocsp_address", _("OCSP address"), optional=True),
        Paragraph(
            "list_addresses",
            _("Addresses of revocation lists"),
            optional=True,
            hint=_("One on a line: the full list, and its delta if there is one."),
        ),
        Files(
            "revocation_list",
            _("Revocation list"),
            many=False,
            optional=True,
            hint=_("It is used when no address answers."),
        ),
        Check("checks_pdf", _("Check the certificates of parties' PDF signatures too"), initial=True),
    ]

    def command(entries: Entries) -> AddAuthority:
        addresses, listed = entries["list_addresses"].split(), next(iter(entries["revocation_list"]), None)
        return AddAuthority(
            entries["certificate"][0], entries["ocsp_address"], addresses, listed, entries["checks_pdf"]
        )

    intro = _(
        "The exchange asks only these addresses, never those that a certificate names. "
        "Add the same certificate again to change them."
    )
    return await request.offer(
        Form(AddAuthority.caption, fields, intro=intro, back="/authorities"), command, RECORDED
    )


@form_page("/authorities/{authority_id:int}/remove")
async def remove(request: PageRequest, authority_id: FromPath[int]) -> Reply:
    form = Form(
        RemoveAuthority.caption,
        about="".join(one.name for one in await request.ask(list_authorities) if one.id == authority_id),
        warning=_("Its keys can sign nothing more. What they have signed stays signed."),
        dangerous=True,
        back="/authorities",
    )
    return await request.offer(form, lambda _entries: RemoveAuthority(authority_id), RECORDED)


ROUTES = (authorities, add, remove)

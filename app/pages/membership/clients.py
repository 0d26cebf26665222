"""Clients from a file: upload, preview, register."""

import msgspec
from litestar import get, post

from app.http.downloads import SheetFormat, attachment, sheet
from app.pages.fields import Files, Hidden
from app.pages.forms import Entries, Form, carried
from app.pages.pickers import member_picker
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.membership import preview_clients
from app.service.limits import LARGEST_UPLOAD_BYTES
from core.base.text import _
from core.reference.members.client_files import COLUMNS
from core.reference.members.companies import Details
from core.reference.members.importing import ImportClients


def _confirmation(member: str, clients: list[Details]) -> Form:
    fields = [
        Hidden("member", _("Member"), initial=member),
        Hidden("clients", _("Clients"), initial=msgspec.json.encode(clients).decode()),
    ]
    return Form(ImportClients.caption, fields, back="/clients/import")


@form_page("/clients/import", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def upload(request: PageRequest) -> Reply:
    request.expect(ImportClients)
    fields = [await member_picker(request), Files("file", _("CSV or XLSX file"), many=False)]
    intro = _("You see each line checked before any client is registered.")
    form = Form(
        ImportClients.caption,
        fields,
        submit=_("Preview"),
        intro=intro,
        back="/accounts",
        prefilled_by_link=True,
    )

    async def act(entries: Entries) -> Reply:
        read = await preview_clients(request, entries["member"], entries["file"][0].content)
        good = [one for _line, one in read.lines if isinstance(one, Details)]
        confirmation = _confirmation(entries["member"], good)
        confirmation.start(request.reader)
        return await request.page(
            "membership/import_preview.html",
            form=confirmation,
            lines=read.lines,
            warnings=read.warnings,
            good=len(good),
        )

    return await request.handle(
        form,
        act,
        "table_upload.html",
        columns=COLUMNS,
        hint=_("The last four may be left out. The very last is yes or no."),
    )


@post("/clients/import/send", status_code=200, request_max_body_size=LARGEST_UPLOAD_BYTES)
async def send(request: PageRequest) -> Reply:
    async def act(entries: Entries) -> Reply:
        made = await request.send_command(
            ImportClients(entries["member"], carried(entries["clients"], list[Details]))
        )
        return request.go("/accounts", _("Clients registered: {count}.", count=len(made)))

    return await request.handle(_confirmation("", []), act)


@get("/clients/import/example")
async def example() -> Reply:
    return attachment(
        sheet(
            "clients",
            SheetFormat.XLSX,
            COLUMNS,
            [["Example Mills", "090840000906", "1 Example Street", None, None, "KZ"]],
        )
    )


ROUTES = (upload, send, example)

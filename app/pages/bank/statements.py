"""A statement: upload, preview, post."""

from typing import Any

from litestar import get
from litestar.datastructures import FormMultiDict, UploadFile
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.pages.bank import words
from app.pages.bank.entries import COLUMNS
from app.pages.fields import Choice, Files
from app.pages.forms import Entries, Form
from app.pages.listing import Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.statements import LARGEST_STATEMENT_BODY_BYTES, upload_statement
from clearing.bank.accounts import list_bank_accounts
from clearing.bank.entry_queries import list_entries
from clearing.bank.formats.reading import LARGEST_BANK_FILE_MB
from clearing.bank.statement_queries import original_file, preview_statement, show_statement
from clearing.bank.statements import ConfirmMapping, DiscardStatement, PostStatement, UploadStatement
from clearing.bank.tables import StatementState
from core.base.refusal import Refusal
from core.base.text import _

STATEMENT = "/bank/statements/{statement_id:int}"


class _LargeFile(Files):
    """Gives the file unread: making an `Upload` of it would hash it on the event loop."""

    async def read(self, sent: FormMultiDict) -> Any:
        file = sent.get(self.name)
        if not (isinstance(file, UploadFile) and file.filename):
            raise Refusal("required", _("Choose a file."))
        return file


@form_page("/bank/statements/new", request_max_body_size=LARGEST_STATEMENT_BODY_BYTES)
async def upload(request: PageRequest) -> Reply:
    request.expect(UploadStatement)
    accounts = {one.iban: f"{one.iban} · {one.bank}" for one in await request.ask(list_bank_accounts)}
    hint = _("1C, MT940, camt.053, CSV, Excel, or a ZIP of them. The format is detected.")
    fields = [
        _LargeFile("file", _("File"), many=False, largest_mb=LARGEST_BANK_FILE_MB, hint=hint),
        Choice("iban", _("Account, if the file names none"), accounts, optional=True),
    ]
    intro = _("You see what becomes of each entry before any is posted.")
    form = Form(_("Upload a statement"), fields, submit=_("Preview"), intro=intro, back="/bank")

    async def act(entries: Entries) -> Reply:
        name, content = entries["file"].filename, await entries["file"].read()
        statement_id = await upload_statement(
            request, name, content, entries["iban"] or "", keep_unmapped=True
        )
        return request.go(f"/bank/statements/{statement_id}")

    return await request.handle(form, act, "bank/upload.html")


@form_page(STATEMENT)
async def statement(request: PageRequest, statement_id: FromPath[int], page: FromQuery[int] = 1) -> Reply:
    shown, here = await request.ask(show_statement, statement_id), f"/bank/statements/{statement_id}"
    if shown.state is StatementState.UNMAPPED and request.method == "GET" and request.may(ConfirmMapping):
        return request.go(f"{here}/mapping")
    if shown.state is StatementState.PREVIEW or request.method == "POST":

        async def act(_entries: Entries) -> Reply:
            await request.send_command(PostStatement(statement_id))
            return request.go(here)

        return await request.handle(
            Form(_("Post the statement"), back=here),
            act,
            "bank/preview.html",
            statement=shown,
            preview=await request.ask(preview_statement, statement_id, page),
            may_post=request.may(PostStatement),
            words=words,
        )
    listing = Listing(
        shown.number,
        _("New entries"),
        lambda context, browse: list_entries(context, browse, statement_id=statement_id),
        COLUMNS,
        _("This statement has added no entry."),
    )
    return await show_listing(request, listing, "bank/posted.html", statement=shown, words=words)


@form_page(STATEMENT + "/discard")
async def discard(request: PageRequest, statement_id: FromPath[int]) -> Reply:
    request.expect(DiscardStatement)
    shown = await request.ask(show_statement, statement_id)
    form = Form(
        _("Discard the statement"),
        about=f"{shown.number} · {shown.name}",
        intro=_("Nothing of it is booked. The file can be uploaded again."),
        back=f"/bank/statements/{statement_id}",
    )
    done = _("The statement is discarded.")
    return await request.offer(
        form, lambda _entries: DiscardStatement(statement_id), done, lambda _done: "/bank"
    )


@get(STATEMENT + "/file")
async def file(request: PageRequest, statement_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(original_file, statement_id))


ROUTES = (upload, statement, discard, file)

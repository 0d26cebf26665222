"""The catalogue, members and users from a file: upload, preview, import."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from types import GenericAlias
from typing import Any, Literal, cast

import msgspec
from litestar import get, post
from litestar.params import FromPath

from app.http.downloads import SheetFormat, attachment, sheet
from app.pages import names
from app.pages.fields import Files, Hidden
from app.pages.forms import Entries, Form, carried
from app.pages.listing import Column
from app.pages.request import PageRequest, Reply, form_page
from app.service.actions.imports import import_users, preview_import
from app.service.limits import LARGEST_UPLOAD_BYTES
from core.base.sheets.writing import Cell, write_csv
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.imports import catalogue, members, users
from core.reference.imports.checking import Checked, ReadFile
from core.store.command import Command

Kind = Literal["catalogue", "members", "users"]


@dataclass(frozen=True)
class _Import:
    command: type[Command[Any]]
    entry: Any
    read: Callable[[bytes, str], ReadFile[Any]]
    check: Callable[[Context, Sequence[Any]], list[Checked]]
    required: Sequence[str]
    optional: Sequence[str]
    example: Sequence[Cell]
    shown: Sequence[Column[Any]]
    back: str

    @property
    def title(self) -> Text:
        return cast(Text, self.command.caption)


def _book(name: str) -> Callable[[catalogue.CatalogueEntry], Decimal | None]:
    return lambda one: getattr(one.commodity.book, name, None)


_IMPORTS: dict[Kind, _Import] = {
    "catalogue": _Import(
        catalogue.ImportCatalogue,
        catalogue.CatalogueEntry,
        catalogue.read_catalogue,
        catalogue.check_catalogue,
        catalogue.REQUIRED,
        catalogue.OPTIONAL,
        (
            "AI-92_EXAMPLE",
            "Petrol AI-92",
            "Class K5",
            "t",
            "FCA Example",
            "Fuel",
            "2710124130",
            60,
            10,
            250000,
            10,
            5,
        ),
        [
            Column(_("Code"), lambda one: one.code, style="tight"),
            Column(_("Name of the goods"), lambda one: one.commodity.name),
            Column(_("Group"), lambda one: one.commodity.goods_group),
            Column(_("Customs code"), lambda one: one.commodity.tn_ved),
            Column(_("Delivery basis"), lambda one: one.commodity.delivery_terms),
            Column(_("Unit"), lambda one: one.commodity.unit),
            Column(_("Lot"), _book("lot"), style="figure"),
            Column(_("Tick"), _book("tick"), style="figure"),
            Column(_("Opening price"), _book("opening_price"), style="figure"),
            Column(_("Corridor"), _book("corridor_percent"), style="figure"),
            Column(_("Price limit"), _book("limit_percent"), style="figure"),
            Column(_("VAT rate"), lambda one: one.commodity.vat_percent, style="figure"),
        ],
        "/instruments",
    ),
    "members": _Import(
        members.ImportMembers,
        members.MemberEntry,
        members.read_members,
        members.check_members,
        members.REQUIRED,
        members.OPTIONAL,
        ("EXAMPLE", "broker", "Example Brokers", "961141000023", "1 Example Street", None, None, "KZ"),
        [
            Column(_("Code"), lambda one: one.code, style="tight"),
            Column(_("Kind"), lambda one: names.MEMBER_KINDS[one.kind]),
            Column(_("Company name"), lambda one: one.details.name),
            Column(_("Tax number"), lambda one: one.details.tax_id),
            Column(_("Bank account"), lambda one: one.details.iban),
            Column(_("Markets"), lambda one: ", ".join(one.markets) if one.markets else _("All markets")),
        ],
        "/members",
    ),
    "users": _Import(
        users.ImportUsers,
        users.UserEntry,
        users.read_users,
        users.check_users,
        users.REQUIRED,
        users.OPTIONAL,
        ("example.admin", "Example Person", "member_admin", "EXAMPLE"),
        [
            Column(_("Login"), lambda one: one.login),
            Column(_("Full name"), lambda one: one.name),
            Column(_("Role"), lambda one: names.ROLES[one.role]),
            Column(_("Account"), lambda one: one.account),
            Column(_("Authority until"), lambda one: one.authority_until, style="tight"),
        ],
        "/users",
    ),
}


def _confirmation(kind: Kind, entries: list[Any]) -> Form:
    field = Hidden("entries", _IMPORTS[kind].title, initial=msgspec.json.encode(entries).decode())
    return Form(_IMPORTS[kind].title, [field], back=f"/imports/{kind}")


@form_page("/imports/{kind:str}", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def upload(request: PageRequest, kind: FromPath[Kind]) -> Reply:
    own = _IMPORTS[kind]
    request.expect(own.command)
    form = Form(
        own.title,
        [Files("file", _("CSV or XLSX file"), many=False)],
        submit=_("Preview"),
        intro=_("You see each line checked before anything is saved."),
        back=own.back,
    )

    async def act(entries: Entries) -> Reply:
        file = await preview_import(
            request, own.command.roles, own.read, own.check, entries["file"][0].content
        )
        confirmation = _confirmation(kind, file.items)
        confirmation.start(request.reader)
        shown = {
            "lines": file.lines,
            "warnings": file.warnings,
            "good": len(file.items),
            "columns": own.shown,
        }
        return await request.page("setup/preview.html", 200, form=confirmation, **shown)

    hint = _("These may be added: {columns}.", columns=", ".join(own.optional))
    return await request.handle(form, act, "table_upload.html", columns=own.required, hint=hint)


@post("/imports/{kind:str}/send", status_code=200, request_max_body_size=LARGEST_UPLOAD_BYTES)
async def send(request: PageRequest, kind: FromPath[Kind]) -> Reply:
    own = _IMPORTS[kind]
    request.expect(own.command)

    async def act(entries: Entries) -> Reply:
        items = carried(entries["entries"], cast(Any, GenericAlias(list, own.entry)))
        if kind == "users":
            made = await import_users(request, items)
            file = write_csv(("login", "password"), [(one.login, one.password) for one in made])
            return await request.page("setup/passwords.html", passwords=made, file=b64encode(file).decode())
        command = catalogue.ImportCatalogue(items) if kind == "catalogue" else members.ImportMembers(items)
        return request.go(
            own.back, _("Rows imported: {count}.", count=len(await request.send_command(command)))
        )

    return await request.handle(_confirmation(kind, []), act)


@get("/imports/{kind:str}/example")
async def example(kind: FromPath[Kind]) -> Reply:
    own = _IMPORTS[kind]
    return attachment(sheet(kind, SheetFormat.XLSX, [*own.required, *own.optional], [own.example]))


ROUTES = (upload, send, example)

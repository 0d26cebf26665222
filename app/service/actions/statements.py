"""The upload of a bank statement and its mapping, for the page and the API."""

import msgspec
from msgspec import Struct

from app.service.actions.checking import read_upload
from app.service.requester import Requester
from clearing.bank.accounts import list_bank_accounts
from clearing.bank.formats.layout.mapping import Mapping
from clearing.bank.formats.layout.questions import mapping_needed
from clearing.bank.formats.layout.view import Layout
from clearing.bank.formats.reading import LARGEST_BANK_FILE_MB
from clearing.bank.layouts import Forecast, account_chosen, circumstances, forecast
from clearing.bank.preparing import Examined, examine, prepare
from clearing.bank.statement_queries import original_file
from clearing.bank.statements import ConfirmMapping, UploadStatement
from core.base.refusal import Refusal
from core.base.text import Text, _

LARGEST_STATEMENT_BODY_BYTES = (LARGEST_BANK_FILE_MB + 1) * 2**20


class Mapped(Struct):
    """A table as it was understood. Its `forecast` rests on guesses while the layout has questions."""

    layout: Layout
    forecast: Forecast | None
    warnings: list[Text]
    fault: Text | None


def mapping_of(typed: str) -> Mapping:
    try:
        return msgspec.json.decode(typed, type=Mapping)
    except (msgspec.DecodeError, UnicodeError) as error:
        text = _("The mapping cannot be read: {cause}", cause=str(error)[:200])
        raise Refusal("bad_mapping", text, rule="CLR-14", field="mapping") from None


async def upload_statement(
    caller: Requester,
    name: str,
    content: bytes,
    iban: str,
    mapping: Mapping | None = None,
    *,
    keep_unmapped: bool = False,
) -> int:
    caller.actor.require(UploadStatement.roles)
    caller.service.checks.count(caller.actor.user_id)
    accounts, known = await caller.ask(list_bank_accounts), await caller.ask(circumstances)
    # In another process, which hands back packed bytes: even unpickling 50,000 objects would stall orders.
    prepared = await read_upload(
        caller, prepare, name, content, accounts, iban, known, mapping, keep_unmapped
    )
    return (await caller.send_command(UploadStatement(prepared))).id


async def examine_statement(
    caller: Requester, statement_id: int, iban: str, mapping: Mapping | None
) -> tuple[Examined, Mapped]:
    """Reads its file again, and stores nothing."""
    earlier = await caller.ask(account_chosen, statement_id)
    caller.service.checks.count(caller.actor.user_id)
    accounts, known = await caller.ask(list_bank_accounts), await caller.ask(circumstances)
    file = await caller.ask(original_file, statement_id)
    found = await read_upload(
        caller, examine, file.name, file.content, accounts, iban or earlier, known, mapping
    )
    prepared, fault = found.prepared, found.fault.text if found.fault else None
    if prepared is None:
        return found, Mapped(found.layout, None, [], fault)
    return found, Mapped(found.layout, await caller.ask(forecast, prepared.parts), prepared.warnings, fault)


async def confirm_mapping(caller: Requester, statement_id: int, examined: Examined) -> int:
    """The id of the statement that takes its place."""
    if examined.layout.questions or examined.prepared is None:
        raise examined.fault or mapping_needed(examined.layout.questions)
    return (await caller.send_command(ConfirmMapping(statement_id, examined.prepared))).id

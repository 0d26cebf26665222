"""The upload of a bank statement, for the page and the API."""

from app.web.caller import Caller
from app.web.checking import read_upload
from clearing.bank.accounts import list_bank_accounts
from clearing.bank.formats.reading import LARGEST_BANK_FILE_MB
from clearing.bank.preparing import prepare
from clearing.bank.statements import UploadStatement

LARGEST_STATEMENT_BODY_BYTES = (LARGEST_BANK_FILE_MB + 1) * 2**20


async def upload_statement(caller: Caller, name: str, content: bytes, iban: str) -> int:
    caller.actor.require(UploadStatement.roles)
    caller.service.checks.count(caller.actor.user_id)
    accounts = await caller.ask(list_bank_accounts)
    # In another process, which hands back packed bytes: even unpickling 50,000 objects would stall orders.
    prepared = await read_upload(caller, prepare, name, content, accounts, iban)
    return (await caller.send_command(UploadStatement(prepared))).id

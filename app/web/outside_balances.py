"""An uploaded table of the outside party's balances, for the page and the API."""

from app.web.caller import Caller
from app.web.checking import read_upload
from clearing.settlement.balances import Balances, read_balances
from clearing.settlement.comparison import CompareBalances


async def uploaded_balances(caller: Caller, content: bytes, decimal_mark: str | None) -> Balances:
    caller.actor.require(CompareBalances.roles)
    caller.service.checks.count(caller.actor.user_id)
    return await read_upload(caller, read_balances, content, decimal_mark)

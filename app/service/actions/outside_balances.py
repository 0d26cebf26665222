"""An uploaded table of the outside party's balances, for the page and the API."""

from app.service.actions.checking import read_upload
from app.service.requester import Requester
from clearing.settlement.balances import Balances, read_balances
from clearing.settlement.comparison import CompareBalances


async def uploaded_balances(caller: Requester, content: bytes, decimal_mark: str | None) -> Balances:
    caller.actor.require(CompareBalances.roles)
    caller.service.checks.count(caller.actor.user_id)
    return await read_upload(caller, read_balances, content, decimal_mark)

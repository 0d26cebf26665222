"""Fetching a deal's documents, for the page and the API."""

from app.web.caller import Caller
from reporting.deal_reports import awaited_reports


async def hasten_reports(caller: Caller, deal_id: int) -> None:
    """Whoever asks for a report that is due has it signed next."""
    if awaited := await caller.ask(awaited_reports, deal_id):
        caller.service.worker.hasten(awaited)

"""Fetching signed documents, for the page and the API."""

from litestar import Response

from app.http.caller import Caller
from app.http.downloads import attachment
from core.store.outbox import Lane
from reporting.deal_reports import awaited_reports
from reporting.issuing import DocumentJob, download_issued, issued


async def hasten_reports(caller: Caller, deal_id: int) -> None:
    """Whoever asks for a report that is due has it signed next."""
    if awaited := await caller.ask(awaited_reports, deal_id):
        caller.service.workers[Lane.DOCUMENTS].hasten(awaited)


async def signed_now(caller: Caller, job: DocumentJob) -> Response[bytes]:
    """The document, issued first if need be. `job` comes from a query that has checked the reader."""
    if await caller.ask(issued, job.number) is None:
        caller.service.checks.count(caller.actor.user_id or caller.address)
        await caller.wait_for(caller.service.queues.documents, caller.service.printer.issue_now, job)
    return attachment(await caller.ask(download_issued, job))

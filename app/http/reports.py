"""Fetching signed documents, for the page and the API."""

from litestar import Response

from app.http.caller import Caller
from app.http.downloads import attachment
from clearing.deals import Side
from core.store.outbox import Lane
from reporting.deal_reports import awaited_reports, download_report, report_on_request
from reporting.issuing import DocumentJob, download_issued, issued


async def hasten_reports(caller: Caller, deal_id: int) -> None:
    """Whoever asks for a report that is due has it signed next."""
    if awaited := await caller.ask(awaited_reports, deal_id):
        caller.service.workers[Lane.DOCUMENTS].hasten(awaited)


async def deal_report(caller: Caller, deal_id: int, side: Side | None) -> Response[bytes]:
    if job := await caller.ask(report_on_request, deal_id, side):
        await caller.wait_for(caller.service.queues.documents, caller.service.printer.issue_now, job)
    else:
        await hasten_reports(caller, deal_id)
    return attachment(await caller.ask(download_report, deal_id, side))


async def signed_now(caller: Caller, job: DocumentJob) -> Response[bytes]:
    """The document, issued first if need be. `job` comes from a query that has checked the reader."""
    if await caller.ask(issued, job.number) is None:
        caller.service.checks.count(caller.actor.user_id or caller.address)
        await caller.wait_for(caller.service.queues.documents, caller.service.printer.issue_now, job)
    return attachment(await caller.ask(download_issued, job))

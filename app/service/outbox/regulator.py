"""Sends signed reports and sanctions to the regulator. docs/regulator.md describes the request."""

from app.service.exchange import Exchange
from app.service.outbox.addresses import Addresses
from app.service.outbox.calls import post
from arbitration.sanctions.proceedings import MarkReported
from arbitration.sanctions.tables import Decision
from core.base.access import SYSTEM
from core.base.ids import NO_ID
from core.base.sheets.writing import XLSX_MEDIA_TYPE
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.reference.rulebooks.signatures import SignableKind
from core.store import files
from core.store.files import Download, Upload
from core.store.outbox import FinishJob
from reporting.decisions.sanctions import SendSanction, sanction_to_issue
from reporting.issuing import download_issued
from reporting.national.records import valid_signatures
from reporting.regulator.filing import RecordReceipt, SendReport
from reporting.regulator.form import FormKind, signed_form
from reporting.regulator.tables import Report, ReportState

SENDING_SECONDS = 120

_FORMS: tuple[FormKind, ...] = ("pdf", "xlsx", "json")
_MEDIA_TYPES = {
    "cms": "application/pkcs7-signature",
    "pdf": "application/pdf",
    "xlsx": XLSX_MEDIA_TYPE,
    "json": "application/json",
}


def send_to_regulator(
    exchange: Exchange, addresses: Addresses, job: SendReport | SendSanction, job_id: int | None
) -> None:
    if isinstance(job, SendReport):
        send_report(exchange, addresses, job, job_id)
        return
    if file := exchange.read(SYSTEM, _unreported, job.decision_id):
        _send(addresses, file.name.removesuffix(".pdf"), {"pdf": file})
        exchange.execute(MarkReported(job.decision_id))
    exchange.execute(FinishJob(job_id or NO_ID))


def _unreported(context: Context, decision_id: int) -> Download | None:
    is_reported = context.get(Decision, decision_id).reported_at is not None
    return None if is_reported else download_issued(context, sanction_to_issue(context, decision_id))


def _send(addresses: Addresses, number: str, forms: dict[str, Download]) -> bytes:
    token = addresses.regulator_token
    headers = {"Idempotency-Key": number} | ({"Authorization": f"Bearer {token}"} if token else {})
    parts = {kind: (file.name, file.content, _MEDIA_TYPES[kind]) for kind, file in forms.items()}
    return post(addresses.regulator, SENDING_SECONDS, files=parts, headers=headers)


def send_report(exchange: Exchange, addresses: Addresses, job: SendReport, job_id: int | None) -> None:
    forms, number = exchange.read(SYSTEM, _forms, job.report_id), number_of(Subject.FILING.of(job.report_id))
    if not forms:
        exchange.execute(FinishJob(job_id or NO_ID))
        return
    reply = _send(addresses, number, forms)
    receipt = Upload(f"{number}-receipt.{_extension(reply)}", reply)
    exchange.execute(RecordReceipt(job_id or NO_ID, job.report_id, receipt))


def _forms(context: Context, report_id: int) -> dict[str, Download]:
    """None for a report that has been marked as filed."""
    if context.get(Report, report_id).state is not ReportState.SIGNED:
        return {}
    forms: dict[str, Download] = {kind: signed_form(context, report_id, kind) for kind in _FORMS}
    if signatures := valid_signatures(context, SignableKind.REPORT, report_id):
        forms["cms"] = files.download(context, signatures[0].cms_file_id)
    return forms


def _extension(reply: bytes) -> str:
    known = {b"%PDF": "pdf", b"{": "json", b"<?xml": "xml"}
    return next((name for start, name in known.items() if reply.lstrip().startswith(start)), "txt")

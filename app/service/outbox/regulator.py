"""Sends signed reports and sanctions to the regulator. docs/regulator.md describes the request."""

from email.message import EmailMessage
from hashlib import sha256

from sqlmodel import select

from app.service.exchange import Exchange
from app.service.outbox.addresses import MAILTO, Addresses
from app.service.outbox.calls import NotDelivered, post
from app.service.outbox.mail import deliver, new_message
from arbitration.sanctions.proceedings import MarkReported
from arbitration.sanctions.tables import Decision
from core.base.access import SYSTEM
from core.base.i18n import Localizer
from core.base.ids import NO_ID
from core.base.sheets.writing import XLSX_MEDIA_TYPE
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Context
from core.reference.rulebooks.signatures import SignableKind
from core.store import files
from core.store.files import Download, Upload
from core.store.outbox import FinishJob
from reporting.decisions.sanctions import SendSanction, sanction_to_issue
from reporting.documents import Document
from reporting.issuing import download_issued
from reporting.national.records import valid_signatures
from reporting.regulator.filing import RecordReceipt, SendReport
from reporting.regulator.form import FormKind, annexes_in, signed_form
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
        _send(exchange, addresses, file.name.removesuffix(".pdf"), {"pdf": file})
        exchange.execute(MarkReported(job.decision_id))
    exchange.execute(FinishJob(job_id or NO_ID))


def _unreported(context: Context, decision_id: int) -> Download | None:
    is_reported = context.get(Decision, decision_id).reported_at is not None
    return None if is_reported else download_issued(context, sanction_to_issue(context, decision_id))


def _send(exchange: Exchange, addresses: Addresses, number: str, forms: dict[str, Download]) -> bytes:
    """Returns the receipt."""
    if addresses.regulator.startswith(MAILTO):
        return _mail(exchange.read(SYSTEM, _letter, addresses, number), addresses, forms)
    token = addresses.regulator_token
    headers = {"Idempotency-Key": number} | ({"Authorization": f"Bearer {token}"} if token else {})
    parts = {kind: (file.name, file.content, _media_type(file)) for kind, file in forms.items()}
    return post(addresses.regulator, SENDING_SECONDS, files=parts, headers=headers)


def _media_type(file: Download) -> str:
    return _MEDIA_TYPES[file.name.rpartition(".")[2]]


def _letter(context: Context, addresses: Addresses, number: str) -> EmailMessage:
    say, name = Localizer(context.reference.languages[0]).say, context.reference.profile.name
    text = _("The document {number} is attached. Its PDF is signed by the exchange.", number=number)
    issued_at = context.session.exec(select(Document.issued_at).where(Document.number == number)).one()
    to = addresses.regulator.removeprefix(MAILTO)
    return new_message(context, addresses, to, f"{name}: {number}", [say(text)], (number, issued_at))


def _mail(letter: EmailMessage, addresses: Addresses, forms: dict[str, Download]) -> bytes:
    """E-mail has no receipt, so what the mail server took is kept as one. The JSON stays inside the PDF."""
    files = [file for kind, file in forms.items() if kind != "json"]
    for file in files:
        kind, _slash, subtype = _media_type(file).partition("/")
        letter.add_attachment(file.content, maintype=kind, subtype=subtype, filename=file.name)
    if deliver(letter, addresses) is not None:
        raise NotDelivered("the mail server refused the regulator's address")
    lines = [f"{name}: {letter[name]}" for name in ("To", "Message-ID")]
    lines += [f"{file.name} SHA-256 {sha256(file.content).hexdigest()}" for file in files]
    return "\n".join(["The mail server has accepted this message.", *lines, ""]).encode()


def send_report(exchange: Exchange, addresses: Addresses, job: SendReport, job_id: int | None) -> None:
    forms, number = exchange.read(SYSTEM, _forms, job.report_id), number_of(Subject.FILING.of(job.report_id))
    if not forms:
        exchange.execute(FinishJob(job_id or NO_ID))
        return
    reply = _send(exchange, addresses, number, forms)
    receipt = Upload(f"{number}-receipt.{_extension(reply)}", reply)
    exchange.execute(RecordReceipt(job_id or NO_ID, job.report_id, receipt))


def _forms(context: Context, report_id: int) -> dict[str, Download]:
    """None for a report that has been marked as filed."""
    if context.get(Report, report_id).state is not ReportState.SIGNED:
        return {}
    kinds = (*_FORMS, *annexes_in(context, report_id))
    forms: dict[str, Download] = {kind: signed_form(context, report_id, kind) for kind in kinds}
    if signatures := valid_signatures(context, SignableKind.REPORT, report_id):
        forms["cms"] = files.download(context, signatures[0].cms_file_id)
    return forms


def _extension(reply: bytes) -> str:
    known = {b"%PDF": "pdf", b"{": "json", b"<?xml": "xml"}
    return next((name for start, name in known.items() if reply.lstrip().startswith(start)), "txt")

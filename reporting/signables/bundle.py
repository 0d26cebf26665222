"""One ZIP with a document, its national signatures, and all that a check of them needs years later."""

from hashlib import sha256
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from core.base.refusal import Ground, Refusal
from core.base.text import _
from core.reference.context import Context
from core.reference.rulebooks.signatures import SignableKind
from core.store import files
from core.store.files import Download
from reporting.national.records import valid_signatures
from reporting.printing.frame import in_three_lines
from reporting.signables.kinds import signable_of
from reporting.signables.queries import evidence_of

_OPTIONS = {"cer": "--trust", "crl": "--crl", "ocsp": "--ocsp"}
_HOW_TO_CHECK = _(
    "Each command checks one signature as of the moment when the exchange received it. "
    "Compare the authority's certificate with the one that the authority itself publishes."
)


def bundle_of(context: Context, kind: SignableKind, record_id: int) -> Download:
    signable, entries, lines = (
        signable_of(context, kind, record_id),
        {},
        [in_three_lines(_HOW_TO_CHECK, context.reference.document_languages)],
    )
    if document := signable.document():
        entries[f"{signable.number}.pdf"] = files.download(context, document.file_id).content

    def entry(folder: str, file: Download) -> str:
        name = f"{folder}/{sha256(file.content).hexdigest()[:12]}.{file.name.rpartition('.')[2]}"
        entries[name] = file.content
        return name

    for place, one in enumerate(valid_signatures(context, kind, signable.record_id), start=1):
        entries[cms := f"signature-{place}.cms"] = files.download(context, one.cms_file_id).content
        command = [
            "birzha verify",
            cms,
            "--content",
            entry("signed", files.download(context, one.signed_file_id)),
        ]
        for file in evidence_of(context, one.id):
            command += _OPTIONS[file.name.rpartition(".")[2]], entry("evidence", file)
        signer = ", ".join(filter(None, (one.name, one.tax_id, one.company, one.company_tax_id)))
        lines += "", f"# {signer}", " ".join([*command, "--at", one.at.isoformat()])
    if not entries:
        raise Refusal("not_signed", _("Nobody has signed this yet."), rule="DOC-7", ground=Ground.NOT_FOUND)
    with ZipFile(output := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, content in {**entries, "README.txt": "\n".join([*lines, ""]).encode()}.items():
            archive.writestr(name, content)
    return Download(f"{signable.number}.zip", output.getvalue())

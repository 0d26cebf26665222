"""The field that a script fills with a signature."""

from litestar.datastructures import FormMultiDict

from app.pages.fields import Hidden
from core.base.text import _


class SignatureField(Hidden):
    """A form that is shown again asks for a new signature."""

    def kept(self, sent: FormMultiDict) -> list[str]:
        return []

    def parse(self, typed: str) -> bytes:
        return typed.encode(errors="replace")


CMS = SignatureField("cms", _("Signature"), optional=True)

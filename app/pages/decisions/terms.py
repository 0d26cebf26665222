"""Terms of payment and delivery as facts, so that a refusal shows just the sentence that has changed."""

from collections.abc import Sequence

from app.service.preconditions import Facts
from core.base.text import _
from core.reference.terms.wording import TermLine


def term_facts(prefix: str, lines: Sequence[TermLine]) -> Facts:
    """Terms without an advance have no line for it, and its label is needed to show that one has gone."""
    stated = {_("Advance"): None} | {line.label: line.text for line in lines}
    return {f"{prefix}.{label}": (label, text) for label, text in stated.items()}

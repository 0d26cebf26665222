"""Every way a request can fail, in one shape: an RFC 9457 problem for programs, a page for people."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from http import HTTPStatus

from litestar.exceptions import HTTPException, SerializationException, ValidationException
from msgspec import Struct
from sqlalchemy.exc import OperationalError

from app.service.limits import TooOften
from app.service.outbox.printer import CannotSign
from app.service.preconditions import FactChange, RecordChanged
from app.service.requester import NotLoggedIn
from core.base.i18n import Localizer
from core.base.refusal import Ground, Refusal
from core.base.text import Text, _
from core.store.files import DamagedFile
from core.store.writer import ClockInDoubt, Unavailable

log = logging.getLogger(__name__)

_STATUS = {Ground.INVALID: 422, Ground.FORBIDDEN: 403, Ground.NOT_FOUND: 404, Ground.CONFLICT: 409}
_FROM_FRAMEWORK: dict[int, tuple[str, Text]] = {
    403: ("stale_form", _("The form has expired. Go back, reload the page and send it again.")),
    404: ("not_found", _("There is nothing at this address.")),
    405: ("method_not_allowed", _("This address does not take this kind of request.")),
    413: ("request_too_large", _("The request is too large.")),
}


class ProblemChange(Struct):
    """In the language of `Accept-Language`."""

    fact: str
    was: str
    now: str


class Problem(Struct, omit_defaults=True):
    type: str
    title: str
    status: int
    detail: str
    code: str
    rule: str | None = None
    field: str | None = None
    changes: list[ProblemChange] | None = None
    arrived_at: datetime | None = None
    """When the bid that was refused arrived (GEN-11)."""


@dataclass(frozen=True)
class HttpProblem:
    status: int
    code: str
    text: Text
    rule: str | None = None
    field_name: str | None = None
    headers: dict[str, str] = field(default_factory=dict)
    changes: Sequence[FactChange] = ()
    arrived_at: datetime | None = None

    def problem(self, reader: Localizer) -> Problem:
        title, detail = HTTPStatus(self.status).phrase, reader.say(self.text)
        kind = f"/rules#{self.rule}" if self.rule else "about:blank"
        changes = [ProblemChange(*map(reader.say, (one.label, one.was, one.now))) for one in self.changes]
        return Problem(
            kind,
            title,
            self.status,
            detail,
            self.code,
            self.rule,
            self.field_name,
            changes or None,
            self.arrived_at,
        )


def http_problem_of(error: Exception) -> HttpProblem:
    match error:
        case Refusal():
            changes = error.changes if isinstance(error, RecordChanged) else ()
            return HttpProblem(
                _STATUS[error.ground],
                error.code,
                error.text,
                error.rule,
                error.field,
                changes=changes,
                arrived_at=error.arrived_at,
            )
        case NotLoggedIn():
            text = _("Log in first. A program needs a valid API token.")
            return HttpProblem(401, "not_logged_in", text, headers={"WWW-Authenticate": "Bearer"})
        case TooOften(retry_after_seconds=seconds):
            text = _("Too many requests. Try again in {seconds} s.", seconds=seconds)
            return HttpProblem(429, "too_often", text, headers={"Retry-After": str(seconds)})
        case ClockInDoubt():
            text = _("The exchange stands still until its operator has confirmed the time.")
            return HttpProblem(503, "clock_in_doubt", text, "GEN-12", headers={"Retry-After": "30"})
        case CannotSign():
            text = _("The exchange cannot sign documents at present. Try again later.")
            return HttpProblem(503, "cannot_sign", text, headers={"Retry-After": "60"})
        case DamagedFile():
            log.error("%s", error)
            text = _("The stored copy of this file is damaged. Ask the exchange to restore it from a backup.")
            return HttpProblem(500, "file_damaged", text)
        case Unavailable() | OperationalError():
            text = _("The exchange cannot take this right now. Send it again.")
            return HttpProblem(503, "unavailable", text, headers={"Retry-After": "1"})
        case ValidationException(extra=[dict() as first, *_rest]):
            # The framework calls the body as a whole "data".
            key = None if first.get("key") == "data" else first.get("key")
            return malformed(": ".join(str(part) for part in (key, first.get("message")) if part), key)
        case HTTPException(status_code=status) if status in _FROM_FRAMEWORK:
            return HttpProblem(status, *_FROM_FRAMEWORK[status], headers=dict(error.headers or {}))
        case SerializationException() | HTTPException(status_code=400):
            return malformed(error.detail, None)
    log.error("A request failed", exc_info=error)
    return HttpProblem(500, "internal_error", _("Something went wrong on our side."))


def malformed(cause: str, field_name: str | None = None) -> HttpProblem:
    return HttpProblem(
        400, "malformed", _("The request is malformed: {cause}", cause=cause), field_name=field_name
    )

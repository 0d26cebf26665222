"""A line on a reader's desk."""

from dataclasses import dataclass
from datetime import datetime

from core.base.text import Text

MOST_OF_A_KIND = 10


@dataclass(frozen=True)
class Task:
    title: str | Text
    detail: str | Text
    page: str
    action: Text
    action_page: str
    due_at: datetime | None

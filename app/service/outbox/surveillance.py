"""Looks over a day that has ended, on a snapshot, so that no order waits for it."""

from functools import partial

from app.service.exchange import Exchange
from app.service.outbox.long_queries import run_query
from app.service.outbox.process_pool import ProcessPool
from arbitration.surveillance.alerts import KeepReview, ReviewDay, review_day
from core.base.access import SYSTEM
from core.base.ids import NO_ID


def review(
    exchange: Exchange, job: ReviewDay, job_id: int | None, workshop: ProcessPool | None = None
) -> None:
    read = partial(run_query, exchange, workshop) if workshop else exchange.read
    exchange.execute(KeepReview(job_id or NO_ID, job.day, read(SYSTEM, review_day, job.day)))

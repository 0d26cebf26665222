"""Looks over a day that has ended, on a snapshot, so that no order waits for it."""

from app.exchange import Exchange
from arbitration.surveillance.alerts import KeepReview, ReviewDay, review_day
from core.access import SYSTEM


def review(exchange: Exchange, job: ReviewDay, job_id: int | None) -> None:
    exchange.execute(KeepReview(job_id or 0, job.day, exchange.read(SYSTEM, review_day, job.day)))

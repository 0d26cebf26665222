"""A restriction names its invoice or debt, and a deadline names a reaction by no module's path."""

import re

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0017"

REACTIONS = {
    "auctions.book.days.cancel_orders": "orders",
    "clearing.fees.charges.take_session_fees": "fees",
    "auctions.direct.negotiations.lapse_offers": "offers",
    "auctions.repo.orders.lapse_orders": "repo_orders",
    "clearing.netting.course.open_for_session": "nettings",
    "clearing.performance.opening.open_for_session": "performances",
    "reporting.deal_reports.promise_session_reports": "reports",
    "reporting.results.publishing.follow_session": "results",
    "auctions.book.days.close_books": "books",
    "clearing.performance.reminders.remind": "reminders",
    "clearing.fees.invoices.follow_days": "invoices",
    "arbitration.disputes.enforcement.follow_days": "awards",
    "clearing.debts.follow_days": "debts",
    "clearing.days.closing.close_at_midnight": "clearing_day",
    "reporting.regulator.filing.follow_days": "regulator",
    "clearing.securities.payouts.follow_days": "payouts",
    "auctions.listing.levels.follow_days": "listing",
    "arbitration.disputes.panel.follow_days": "panels",
    "arbitration.membership.decisions.follow_days": "applications",
    "arbitration.surveillance.alerts.follow_days": "surveillance",
}
REASONS = {"invoice": re.compile(r"I-0*([0-9]+)"), "debt": re.compile(r"\S+/([0-9]+)")}


def upgrade() -> None:
    op.add_column("restriction", sa.Column("subject", sa.String(), nullable=True))
    connection = op.get_bind()
    overdue = sa.text("SELECT id, reason FROM restriction WHERE ground = 'overdue'")
    for row_id, reason in connection.execute(overdue).all():
        for kind, pattern in REASONS.items():
            if found := pattern.fullmatch(reason):
                named = sa.text("UPDATE restriction SET subject = :subject WHERE id = :id")
                connection.execute(named, {"subject": f"{kind}:{found[1]}", "id": row_id})
    renamed = sa.text(
        "UPDATE deadline SET subject = replace(subject, :old, :new), content = replace(content, :old, :new) "
        "WHERE command IN ('FollowDay', 'ContinueClosing')"
    )
    for old, new in REACTIONS.items():
        connection.execute(renamed, {"old": old, "new": new})

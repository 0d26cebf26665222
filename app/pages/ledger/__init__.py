"""Statements, holds, the trial balance and the clearing day."""

from app.pages.ledger import day, statements

tasks = day.tasks
ROUTES = (*day.ROUTES, *statements.ROUTES)

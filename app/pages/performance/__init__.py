"""Paying for and delivering deals."""

from app.pages.performance import forms, overview

tasks = overview.tasks
ROUTES = (*overview.ROUTES, *forms.ROUTES)

"""The service and the `birzha` command: routes, pages, logins, feeds, the schedule and the demo."""

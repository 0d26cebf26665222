"""What the API and the pages share: callers, limits, feeds, errors and the Litestar application."""

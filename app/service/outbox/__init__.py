"""Slow work that commands have queued: each lane of the outbox has a worker and a handler here."""

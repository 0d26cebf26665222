"""What every way in shares, with no transport: the exchange, the outbox, logins, limits and feeds."""

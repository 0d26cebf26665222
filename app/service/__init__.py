"""What every way in shares, with no transport: the exchange, reactions, the outbox, logins, limits and feeds."""

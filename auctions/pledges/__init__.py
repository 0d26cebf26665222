"""Securities pledged to the exchange, and their special auction."""

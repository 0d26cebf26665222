"""Net settlement of a session's deals through their issuer, on the next working day (CLR-7, CLR-8)."""

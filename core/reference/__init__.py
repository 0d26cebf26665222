"""Who and what trades, and when: members, instruments, securities, sessions, rulebooks and the calendar."""

"""The writer's part of FIX: sessions, their numbers, and reports that are stored with what they report.

A message gets its number in the command that causes it, so after a crash the numbers go on from the tables,
and a resend finds every report. `app.fix` has the wire format and the connections.
"""

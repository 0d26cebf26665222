"""Alerts on patterns in a day's trading. An alert is a reason to look, not a finding (ARB-6)."""

"""Disciplinary proceedings against members (ARB-5)."""

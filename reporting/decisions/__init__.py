"""Signed decisions: on an application for membership, of the arbitration, and on a sanction."""

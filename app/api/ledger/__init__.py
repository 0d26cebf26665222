"""Accounts and the clearing day."""

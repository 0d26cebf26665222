"""Surveillance, failures and sanctions."""

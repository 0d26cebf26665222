"""Purchases of many lots, and the plans that they come from. Each lot is an auction of `procurement`."""

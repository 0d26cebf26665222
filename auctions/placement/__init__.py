"""Auctions of many units: placements, buy-backs and members' own sales of securities (PLC)."""

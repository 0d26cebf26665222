"""The trading regimes, one folder each. Every regime ends in `clearing.deals.register_deal`."""

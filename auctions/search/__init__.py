"""How suppliers hear of purchases: search, saved searches and invitations."""

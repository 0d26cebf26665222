"""Members, their clients and accounts, and the people who act for them."""

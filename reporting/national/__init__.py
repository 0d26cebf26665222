"""What the exchange keeps about national keys: authorities, signatures with their evidence, and logins."""

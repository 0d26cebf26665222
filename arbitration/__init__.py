"""What the exchange does when something goes wrong."""

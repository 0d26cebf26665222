"""What a user does in several steps, the same from a page and from the API."""

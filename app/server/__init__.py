"""Puts the API, the pages and the sandbox together as one application, and serves it."""

"""What only HTTP needs: the request, problems, downloads, caching, sockets and the orders' short cut."""

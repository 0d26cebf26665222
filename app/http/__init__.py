"""What only HTTP needs: the request, problems, downloads, caching, feeds' connections and the orders' short cut."""

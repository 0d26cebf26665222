"""Tables in files: `reading` takes them as people save them, and `writing` makes them."""

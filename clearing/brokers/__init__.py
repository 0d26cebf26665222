"""Money between a broker and its clients (MEM-11)."""

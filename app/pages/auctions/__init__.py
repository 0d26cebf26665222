"""The pages of procurement and sellers' auctions."""

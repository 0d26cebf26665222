"""The banks' files, read into plain values and written from them. Nothing here touches the database."""

"""Money, time, text, languages, identifiers and tables in files. Nothing here touches the database."""

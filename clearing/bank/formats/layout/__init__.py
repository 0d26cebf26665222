"""Works out what the columns, words and sections of a bank's table mean, and asks where it cannot."""

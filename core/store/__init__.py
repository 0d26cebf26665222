"""The SQL tables are the record, and one sequencer writes to them."""

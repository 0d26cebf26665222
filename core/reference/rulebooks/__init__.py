"""A market is a rulebook: a TOML file, checked against a schema and kept in versions."""

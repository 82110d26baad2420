"""Problems and plans, from TOML, tables and DataFrames; and back to files."""

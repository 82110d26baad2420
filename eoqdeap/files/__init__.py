"""Problems and plans to and from TOML, CSV and xlsx."""

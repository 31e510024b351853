"""From TOML to checked, typed settings."""

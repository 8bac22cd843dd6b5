"""study.toml and its folder to a Study."""

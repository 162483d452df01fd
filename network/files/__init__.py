"""Scenarios and histories in files: TOML, tables and workbooks."""

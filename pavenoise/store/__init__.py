"""The DuckDB workspace file. All SQL lives here."""

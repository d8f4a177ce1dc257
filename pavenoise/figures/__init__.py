"""Charts and maps, for pages and reports alike."""

"""How a country writes money, distances, speeds, marker posts and dates. Stored values are always metric."""

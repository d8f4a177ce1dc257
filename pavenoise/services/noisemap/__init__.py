"""A noise map by CNOSSOS-EU, on each surface's state in any year."""

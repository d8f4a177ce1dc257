"""The Noise map page."""

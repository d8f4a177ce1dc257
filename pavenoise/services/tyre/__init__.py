"""A tyre's vibration noise."""

"""The shipped and simulated data."""

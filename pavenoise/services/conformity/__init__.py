"""Whether a surface meets its label."""

"""Surface corrections for a noise assessment."""

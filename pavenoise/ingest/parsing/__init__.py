"""From headers and cells to fields and values."""

"""Which sections most need resurfacing."""

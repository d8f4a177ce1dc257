"""The Ageing page."""

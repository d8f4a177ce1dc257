"""A budgeted resurfacing programme."""

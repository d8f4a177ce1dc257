"""Assessing a road scheme."""

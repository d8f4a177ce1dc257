"""Manage road surface noise."""

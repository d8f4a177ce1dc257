"""The Priorities page."""

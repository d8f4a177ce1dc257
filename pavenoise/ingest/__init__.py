"""From a user's file to a checked table, driven by one declaration per kind."""

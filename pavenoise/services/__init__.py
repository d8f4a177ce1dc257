"""Joins the store to the models, one module per question."""

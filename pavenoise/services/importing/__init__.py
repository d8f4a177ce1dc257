"""Users' files into the workspace."""

"""Opening, changing and exporting a workspace."""

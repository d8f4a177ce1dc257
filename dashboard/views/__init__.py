"""One short module per page: widgets and layout only."""

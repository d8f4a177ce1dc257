"""The sentences that pages, commands and reports share."""

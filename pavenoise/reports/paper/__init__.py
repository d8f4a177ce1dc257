"""Setting a report out as HTML or a workbook."""

"""Pass-by and CPX measurements."""

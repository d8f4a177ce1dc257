"""What every layer uses: errors, decibels, dates, range checks and array types."""

"""Pure functions of planning: schemes, exposure, priorities and programmes."""

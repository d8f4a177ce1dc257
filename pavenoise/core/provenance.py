"""Where a record comes from. Simulated records never enter a fit with real ones."""

PROVENANCES = ("published", "simulated", "imported")
REAL = ("imported", "published")


def provenances(simulated: bool) -> tuple[str, ...]:
    return ("simulated",) if simulated else REAL

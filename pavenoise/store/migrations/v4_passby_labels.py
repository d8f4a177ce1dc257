"""A pass-by label's speed class. Logs that break the sampling rules leave the fits."""

from pavenoise.store.files import Connection
from pavenoise.store.migrations.changes import add_column


def upgrade(connection: Connection) -> None:
    for table in ("surfaces", "products"):
        add_column(connection, table, "label_speed_class VARCHAR", "''")
    # Until now only the note of a log's survey said so. Temperatures, which come last in it, are no sample.
    connection.execute(
        "UPDATE spb SET excluded_reason = 'The log breaks the sampling rules: ' || "
        "regexp_extract(note, 'Flagged: (.*?)(; (air|road) at .*)?\\.$', 1) "
        "WHERE excluded_reason = '' AND "
        "regexp_matches(note, '^From a log of .* Flagged: .*(fewer than|standard deviations)')"
    )
    connection.execute("UPDATE versions SET token = uuid()::VARCHAR WHERE name = 'spb'")

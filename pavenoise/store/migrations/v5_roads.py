"""Format 5: counts by direction and on lines, road classes, and noise important areas."""

from pavenoise.store.files import Connection
from pavenoise.store.migrations.changes import add_column, add_table


def upgrade(connection: Connection) -> None:
    add_column(connection, "traffic", "direction VARCHAR", "''")
    add_column(connection, "traffic", "geometry BLOB")
    add_column(connection, "network", "road_class VARCHAR", "''")
    add_table(connection, "areas", "important_area VARCHAR, geometry BLOB")

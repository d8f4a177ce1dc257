"""Buildings, barriers, ground and terrain; hourly flows; and a section's CNOSSOS-EU surface."""

from pavenoise.store.files import Connection
from pavenoise.store.migrations.changes import add_column, add_table


def upgrade(connection: Connection) -> None:
    shape = "geometry BLOB, repeat BIGINT"
    add_table(
        connection,
        "buildings",
        "height_m DOUBLE, floors DOUBLE, dwellings DOUBLE, people DOUBLE, use VARCHAR, "
        f"name VARCHAR, {shape}",
    )
    add_table(connection, "barriers", f"height_m DOUBLE, absorption DOUBLE, name VARCHAR, {shape}")
    add_table(connection, "ground", f"g DOUBLE, {shape}")
    add_table(connection, "terrain", "lat DOUBLE, lon DOUBLE, elevation_m DOUBLE")
    add_column(connection, "network", "cnossos_surface VARCHAR", "''")
    for period in ("day", "evening", "night"):
        for vehicles in ("light", "medium", "heavy"):
            add_column(connection, "traffic", f"{vehicles}_{period} DOUBLE")

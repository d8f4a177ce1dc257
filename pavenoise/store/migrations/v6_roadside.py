"""Format 6: roadside traffic noise surveys."""

from pavenoise.store.files import Connection
from pavenoise.store.migrations.changes import add_table


def upgrade(connection: Connection) -> None:
    add_table(
        connection,
        "roadside",
        "site_id VARCHAR, date VARCHAR, time VARCHAR, la10_db DOUBLE, flow_1h DOUBLE, heavy_pct DOUBLE, "
        "speed_kmh DOUBLE, distance_m DOUBLE, height_m DOUBLE, soft_ground_share DOUBLE, "
        "gradient_pct DOUBLE, angle_deg DOUBLE, facade BOOLEAN, note VARCHAR, repeat BIGINT",
    )

"""Format 2: products, CPX spectra and settings."""

from pavenoise.store.files import Connection
from pavenoise.store.migrations.changes import add_table

_BANDS_HZ = (250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000)


def upgrade(connection: Connection) -> None:
    add_table(
        connection,
        "products",
        "product VARCHAR, family VARCHAR, aliases VARCHAR, stone_mm DOUBLE, life_years DOUBLE, "
        "cost_per_lane_km DOUBLE, label_cpx_db DOUBLE, label_speed_kmh DOUBLE, label_tyre VARCHAR, "
        "label_light_db DOUBLE, label_heavy2_db DOUBLE, label_heavy3_db DOUBLE",
    )
    add_table(
        connection,
        "cpx_spectra",
        "road VARCHAR, direction VARCHAR, link VARCHAR, lane VARCHAR, date VARCHAR, tyre VARCHAR, "
        "ref_speed_kmh DOUBLE, run VARCHAR, start_m DOUBLE, lat DOUBLE, lon DOUBLE, "
        + ", ".join(f"band_{hz}_db DOUBLE" for hz in _BANDS_HZ),
    )
    add_table(connection, "settings", "name VARCHAR, value VARCHAR")

"""The tables of a workspace. Changing one needs a new FORMAT_VERSION and a migration.

Missing text is '' and a missing number is NULL. Dates are ISO text, a day or a month. Every record also has
``provenance`` and the ``change_id`` that added it. There are no primary keys, which would make a national
survey seven times larger: ``Change.compare`` keeps the keys unique.
"""

from dataclasses import dataclass

FORMAT_VERSION = 1
PROVENANCES = ("published", "simulated", "imported")
TEXT, NUMBER, WHOLE, FLAG, BLOB = "VARCHAR", "DOUBLE", "BIGINT", "BOOLEAN", "BLOB"


@dataclass(frozen=True)
class Table:
    columns: dict[str, str]
    key: tuple[str, ...]
    # Whether a simulated record may share its key with a real one, each kept to its own kind.
    simulated_apart: bool = True


def _table(columns: str, key: str, *, simulated_apart: bool = True) -> Table:
    """From names marked # for a number, + for a whole number, ? for true or false and @ for WKB."""
    marks = {"#": NUMBER, "+": WHOLE, "?": FLAG, "@": BLOB}
    typed = {name.rstrip("#+?@"): marks.get(name[-1], TEXT) for name in columns.split()}
    return Table(typed | {"provenance": TEXT}, tuple(key.split()), simulated_apart)


ROUTE_KEY = ("road", "direction", "link")
_SURVEY = "road direction link lane date tyre ref_speed_kmh"
CPX_SURVEY_KEY = tuple(_SURVEY.split())

TABLES = {
    "sites": _table(
        "site_id name road direction surface laid lat# lon# marker_post chainage_m# link note",
        "site_id",
        simulated_apart=False,
    ),
    "spb": _table(
        "site_id date light_db# heavy2_db# heavy3_db# reported_rsi_db# spbi_db# air_c# surface_c# "
        "temperature_corrected? speed_class excluded_reason note",
        "site_id date",
        simulated_apart=False,
    ),
    "passby": _table(
        "site_id date sample+ vehicle speed_kmh# lamax_db# air_c# surface_c# speed_class",
        "site_id date sample",
        simulated_apart=False,
    ),
    "surfaces": _table(
        "road direction link lane start_m# end_m# surface laid product label_cpx_db# label_speed_kmh# "
        "label_tyre label_light_db# label_heavy2_db# label_heavy3_db#",
        "road direction link lane start_m laid label_speed_kmh label_tyre",
    ),
    # Finished 20 m segments: as imported or, with from_runs, worked out from cpx_runs.
    "cpx": _table(
        f"{_SURVEY}# start_m# end_m# cpx_db# lat# lon# valid? flag from_runs?", f"{_SURVEY} start_m"
    ),
    # Raw rows as given, up to ``corrected``; then where each was placed, and its corrections.
    "cpx_runs": _table(
        f"{_SURVEY}# run start_m# end_m# lat# lon# repeat+ cpx_db# mic1_db# mic2_db# speed_kmh# air_c# "
        "hardness# valid? corrected? sequence+ heading_deg# placed_road placed_direction placed_link "
        "placed_start_m# placed_end_m# pavement device_correction_db# speed_correction_db# "
        "temperature_correction_db# hardness_correction_db# corrected_db# settings",
        f"{_SURVEY} run start_m lat lon repeat",
    ),
    # Geometry is longitude and latitude; start_m and end_m are the chainages of its first and last points.
    "network": _table(
        "section_id road direction lanes# function link start_m# end_m# speed_kmh# geometry@",
        "section_id",
        simulated_apart=False,
    ),
    "posts": _table(
        "road marker_post carriageway chainage_m# lat# lon#", "road marker_post carriageway lat lon"
    ),
    "traffic": _table(
        "road year+ aadt# heavy_pct# section_id lat# lon# count_point_id", "road year section_id lat lon"
    ),
    "receptors": _table("lat# lon# repeat+ dwellings# important_area", "lat lon repeat"),
    "texture": _table(
        "road direction link lane date start_m# end_m# mtd_mm# mpd_mm# lat# lon#",
        "road direction link lane date start_m",
    ),
    # Saved schemes, programmes, file layouts and settings.
    "documents": _table("kind name body", "kind name", simulated_apart=False),
}


def default_sql(column: str, sql_type: str) -> str:
    """The value of a column that a record does not give."""
    if sql_type == FLAG:
        return "true" if column == "valid" else "false"
    return "''" if sql_type == TEXT else "NULL"


def creation_statements() -> list[str]:
    statements = [
        f"CREATE TABLE pavenoise AS SELECT {FORMAT_VERSION} AS format_version",
        "CREATE TABLE versions (name VARCHAR, token VARCHAR)",
        "CREATE TABLE history (change_id BIGINT, time VARCHAR, who VARCHAR, action VARCHAR, summary VARCHAR, "
        "added BIGINT, removed BIGINT, undone BOOLEAN)",
    ]
    for name, table in TABLES.items():
        columns = ", ".join(f'"{column}" {sql_type}' for column, sql_type in table.columns.items())
        statements += [
            f"CREATE TABLE {name} ({columns}, change_id BIGINT)",
            # What a change took away, kept for undo.
            f"CREATE TABLE removed_{name} ({columns}, change_id BIGINT, removed_by BIGINT)",
            f"INSERT INTO versions VALUES ('{name}', uuid()::VARCHAR)",
        ]
    return statements

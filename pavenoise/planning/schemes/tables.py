"""What a scheme is: a few small tables. One declaration drives the file, the page's editor and the checks."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from pavenoise.planning.schemes.settings import Settings
from pavenoise.propagation.crtn.levels import LIMITS
from pavenoise.surfaces.surfacing import FIRST_YEAR, LAST_YEAR, LONGEST_LIFE_YEARS, RSI_LIMIT_DB

DO_MINIMUM, DO_SOMETHING, BOTH = "do-minimum", "do-something", "both"
SCENARIOS = (DO_MINIMUM, DO_SOMETHING)
DEFAULT_METHOD = "ppr485"
MAX_ROWS = {"links": 100, "surfaces": 200, "receivers": 5000, "views": 10_000, "barriers": 200}
MAX_TEXT = 200
_AS_TEXT = "as LINESTRING (lon lat, lon lat, …)"


@dataclass(frozen=True)
class SchemeColumn:
    kind: Literal["text", "number", "whole", "flag", "scenario", "line"]
    title: str
    help: str
    limits: tuple[float, float] = (0, 0)
    required: bool = False
    default: float | bool | str | None = None


def _crtn(
    name: str, title: str, help: str, default: float | None = None, required: bool = False
) -> SchemeColumn:
    return SchemeColumn("number", title, help, LIMITS[name], required, default)


_YEARS = (FIRST_YEAR, LAST_YEAR)
_LINK = SchemeColumn("text", "Link", "The name of a length of road", required=True)
_RECEIVER = SchemeColumn("text", "Receiver", "The name of a dwelling or of a group alike", required=True)
_SCENARIO = SchemeColumn("scenario", "Scenario", "do-minimum, do-something or both", default=BOTH)

TABLES = {
    "links": {
        "link": _LINK,
        "scenario": _SCENARIO,
        "flow_18h": _crtn(
            "flow", "18-hour flow", "Vehicles from 06:00 to 24:00 in the opening year", required=True
        ),
        "heavy_pct": _crtn("heavy_pct", "Heavy (%)", "Share of heavy vehicles", required=True),
        "speed_kmh": _crtn("speed_kmh", "Speed (km/h)", "Mean speed", required=True),
        "year15_flow_18h": _crtn("flow", "15th-year flow", "Blank means no change"),
        "year15_heavy_pct": _crtn("heavy_pct", "15th-year heavy (%)", "Blank means no change"),
        "year15_speed_kmh": _crtn("speed_kmh", "15th-year speed (km/h)", "Blank means no change"),
        "altered": SchemeColumn(
            "flag", "Altered", "Altered by the scheme; a link only in do-something is new", default=False
        ),
        "gradient_pct": _crtn("gradient_pct", "Gradient (%)", "0 for one-way traffic going downhill", 0.0),
        "speed_estimated": SchemeColumn(
            "flag", "Speed estimated", "An estimated speed falls on a gradient", default=False
        ),
        "line": SchemeColumn("line", "Line", f"A new road among those of the workspace, {_AS_TEXT}"),
    },
    "surfaces": {
        "link": _LINK,
        "scenario": _SCENARIO,
        "surface": SchemeColumn(
            "text", "Surface", "generic, 6mm, 10mm, 14mm, HRA or another type", required=True
        ),
        "laid": SchemeColumn("whole", "Laid", "The year laid", _YEARS, required=True),
        "life_years": SchemeColumn(
            "whole", "Life (years)", "Blank takes the type's usual life", (1, LONGEST_LIFE_YEARS)
        ),
        "renew": SchemeColumn(
            "flag", "Renew", "Lay a link's last surface afresh after each life", default=True
        ),
        "rsi_db": SchemeColumn("number", "RSI (dB)", "A measured RSI", (-RSI_LIMIT_DB, RSI_LIMIT_DB)),
        "measured": SchemeColumn("whole", "Measured", "The year of that RSI", _YEARS),
        "site_id": SchemeColumn("text", "Site", "A site on this surface, whose surveys the forecast uses"),
        "low_noise": SchemeColumn(
            "flag", "Low-noise", "Declares another type to be low-noise", default=False
        ),
        "texture_mm": SchemeColumn("number", "Texture (mm)", "For a surface that a method lacks", (0.1, 10)),
    },
    "receivers": {
        "receiver": _RECEIVER,
        "dwellings": SchemeColumn("whole", "Dwellings", "How many it stands for", (0, 100_000), default=1),
        "height_m": _crtn("height_m", "Height (m)", "Above the ground", 4.0),
    },
    "views": {
        "receiver": _RECEIVER,
        "link": _LINK,
        "scenario": _SCENARIO,
        "distance_m": _crtn("distance_m", "Distance (m)", "From the carriageway's edge", required=True),
        "angle_deg": _crtn("angle_deg", "Angle of view (°)", "The angle that the link fills", 180.0),
        "soft_ground_share": _crtn("soft_ground_share", "Soft ground", "Soft share of the path, 0 to 1", 0.0),
        "barrier_height_m": _crtn("barrier_height_m", "Barrier height (m)", "0 is no barrier", 0.0),
        "barrier_distance_m": _crtn(
            "barrier_distance_m", "Barrier distance (m)", "From the carriageway's edge", 0.0
        ),
        "opposite_deg": _crtn(
            "opposite_deg", "Opposite facades (°)", "The angle that buildings across the road fill", 0.0
        ),
    },
    "barriers": {
        "height_m": SchemeColumn("number", "Height (m)", "Above the ground", (0.1, 50), required=True),
        "absorption": SchemeColumn("number", "Absorption", "The share that its face absorbs", (0, 1)),
        "line": SchemeColumn("line", "Line", f"Where it is built, {_AS_TEXT}", required=True),
    },
}


def left_out(from_workspace: bool) -> tuple[str, ...]:
    return ("receivers", "views") if from_workspace else ("barriers",)


@dataclass(frozen=True, eq=False)
class Scheme:
    """A checked scheme, from `scheme_file`. Each table has all of its columns of `TABLES`.

    One that is `from_workspace` lists only what changes, and has neither receivers nor views.
    """

    name: str
    opening: int
    links: pd.DataFrame
    surfaces: pd.DataFrame
    receivers: pd.DataFrame
    views: pd.DataFrame
    method: str = DEFAULT_METHOD
    note: str = ""
    settings: Settings = field(default_factory=Settings)
    from_workspace: bool = False
    barriers: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=list(TABLES["barriers"])))

    @property
    def entered(self) -> list[str]:
        """The tables that a user fills in."""
        return [name for name in TABLES if name not in left_out(self.from_workspace)]

    def table(self, name: str) -> pd.DataFrame:
        return getattr(self, name)

    def rows(self, name: str, scenario: str) -> pd.DataFrame:
        """What holds in a scenario. A link that does not exist in it has no surfaces or views there."""
        table = self.table(name)
        table = table[table["scenario"].isin([scenario, BOTH])]
        return table if name == "links" else table[table["link"].isin(self.rows("links", scenario)["link"])]

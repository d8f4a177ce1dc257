"""Hours of traffic noise measured beside a site."""

import numpy as np

from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.repeats import key_codes
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common, rules
from pavenoise.kinds.common import needed, number
from pavenoise.propagation.crtn.levels import LIMITS

# The pass-by microphone's, where PPR485 measured too.
USUAL_HEIGHT_M = 1.2
_PLACE_AND_TIME = "site_id date time distance_m height_m"


def hours_apart(table: Checked) -> None:
    """A day's hours are often listed without their times. Their traffic then tells them apart."""
    heights = table.numbers("height_m")
    table.note(np.isnan(heights), f"there is no height, so {USUAL_HEIGHT_M} m was taken.")
    table.frame["height_m"] = np.where(np.isnan(heights), USUAL_HEIGHT_M, heights)
    flows = table.frame["flow_1h"].groupby(key_codes(table.frame, _PLACE_AND_TIME.split()))
    table.frame["repeat"] = flows.rank(method="dense").fillna(1).astype(int).mask(table.has("time"), 1) - 1


def heavies_in_percent(table: Checked) -> None:
    heavy_pct = table.numbers("heavy_pct")
    if not (heavy_pct >= 1).any():
        table.note(
            heavy_pct > 0, "under 1 % of the traffic is heavy. If this is a fraction, write 0.18 as 18."
        )


KIND = Kind(
    "roadside",
    "Roadside traffic noise, one row an hour",
    (
        common.SITE_ID,
        common.DATE,
        Field("time", "text", "When the hour began", synonyms="start time, hour, hour beginning, period"),
        needed(
            number(
                "la10_db",
                "dB",
                35,
                105,
                "The measured LA10",
                "78.5",
                "la10 1h, l10, l10 1h, laf10, measured la10, la10 measured, measured la10 1h",
            )
        ),
        needed(
            number(
                "flow_1h",
                "",
                1,
                30_000,
                "Vehicles an hour, in both directions",
                "2400",
                "flow, hourly flow, flow per hour, vehicles per hour, vehicles an hour, veh h, flow veh "
                "h, vph",
            )
        ),
        needed(
            number(
                "heavy_pct",
                "%",
                *LIMITS["heavy_pct"],
                "Heavy vehicles' share",
                "18",
                "heavy, heavies, heavy vehicles, hgv pct, pct hgv, pct heavy, percent heavy, pct h",
            )
        ),
        needed(
            number(
                "speed_kmh", "km/h", *LIMITS["speed_kmh"], "Mean speed", "100", "mean speed, average speed"
            )
        ),
        needed(
            number(
                "distance_m",
                "m",
                *LIMITS["distance_m"],
                "From the carriageway's nearer edge to the microphone",
                "10",
                "distance from edge, distance from kerb, distance to kerb, microphone distance",
            )
        ),
        number(
            "height_m",
            "m",
            *LIMITS["height_m"],
            f"The microphone's height; {USUAL_HEIGHT_M} if blank",
            "1.2",
            "microphone height, mic height",
        ),
        number(
            "soft_ground_share",
            "",
            *LIMITS["soft_ground_share"],
            "Of the path; 0 if blank",
            "",
            "soft ground",
        ),
        number("gradient_pct", "%", *LIMITS["gradient_pct"], "The road's gradient; 0 if blank"),
        number("angle_deg", "°", *LIMITS["angle_deg"], "Angle of view; 180 if blank", "", "angle of view"),
        Field("facade", "flag", "Whether the microphone was 1 m from a facade", default=False),
        common.NOTE,
    ),
    rules=(rules.not_in_the_future, hours_apart, heavies_in_percent),
    key=f"{_PLACE_AND_TIME} repeat",
    bookkeeping=(common.counter("repeat", "Which of a day's hours that have no time"),),
    simulated_apart=False,
)

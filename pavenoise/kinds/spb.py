"""Pass-by survey results."""

from dataclasses import replace

import pandas as pd

from pavenoise.acoustics.measurement.passby import LEVEL_COLUMNS, with_indices
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common, rules
from pavenoise.kinds.common import number, passby_level

RSI_DISAGREEMENT_DB = 0.3


def spb_levels(table: Checked) -> None:
    has_levels = table.has(*LEVEL_COLUMNS)
    table.reject(
        ~has_levels & ~table.has("reported_rsi_db") & ~table.has("spbi_db"),
        "light_db",
        "There are neither three levels nor an RSI. Give the missing levels, or reported_rsi_db.",
    )
    numbers = {
        name: table.numbers(name)
        for name in (*LEVEL_COLUMNS, "reported_rsi_db", "spbi_db", "air_c", "surface_c")
    }
    table.frame["speed_class"] = table.frame.get("speed_class", "high")
    corrected = table.frame.get("temperature_corrected", False)
    surveys = pd.DataFrame(numbers).assign(
        temperature_corrected=corrected, speed_class=table.frame["speed_class"]
    )
    differs = (with_indices(surveys)["rsi_db"] - surveys["reported_rsi_db"]).abs() > RSI_DISAGREEMENT_DB
    table.note(
        differs,
        f"the levels give an RSI over {RSI_DISAGREEMENT_DB} dB from the reported one. The levels are used.",
    )
    to_correct = has_levels & ~surveys["temperature_corrected"]
    table.note(
        to_correct & (table.has("air_c") != table.has("surface_c")),
        "one temperature is missing, so no correction is made.",
    )
    if "temperature_corrected" not in table.frame and (to_correct & table.has("air_c", "surface_c")).any():
        table.notes.append(
            "Light levels will be corrected to 20 °C. If they are already, set temperature_corrected to true."
        )


KIND = Kind(
    "spb",
    "Pass-by survey results",
    (
        common.SITE_ID,
        common.DATE,
        passby_level(
            "light_db",
            "Light vehicles' level",
            "78.5",
            "l, lights, light vehicles, light level, cars, car, lveh l, l light, l1",
        ),
        passby_level(
            "heavy2_db",
            "Two-axle heavies' level",
            "82.5",
            "h1, heavy 2 axle, 2 axle heavy, two axle heavy, two axle, 2 axle, dual axle, "
            "dual axle heavy, lveh h1, l2a",
        ),
        passby_level(
            "heavy3_db",
            "Multi-axle heavies' level",
            "85.0",
            "h2, heavy 3 axle, 3 axle heavy, multi axle heavy, heavy multi axle, multi axle, lveh h2, l2b",
        ),
        number(
            "reported_rsi_db",
            "dB",
            -20,
            15,
            "RSI, used where a level is missing",
            "",
            "rsi, rsi h, road surface influence",
        ),
        passby_level("spbi_db", "SPBI; otherwise worked out from the levels"),
        common.AIR,
        common.ROAD_TEMPERATURE,
        Field(
            "temperature_corrected",
            "flag",
            "Whether the light level is corrected already",
            synonyms="temp corrected, corrected",
            default=False,
        ),
        replace(common.SPEED_CLASS, default="high"),
        Field(
            "excluded_reason",
            "text",
            "Why the survey is left out of fits",
            synonyms="exclusion reason, reason excluded, reason for exclusion",
        ),
        common.NOTE,
    ),
    ("light_db heavy2_db heavy3_db | reported_rsi_db | spbi_db",),
    (rules.not_in_the_future, spb_levels),
    key="site_id date",
    simulated_apart=False,
)

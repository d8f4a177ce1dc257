"""Pass-by logs, one row a vehicle."""

from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing import words
from pavenoise.kinds import common, rules
from pavenoise.kinds.common import needed, number

KIND = Kind(
    "passby",
    "Pass-by logs, one row a vehicle",
    (
        common.SITE_ID,
        common.DATE,
        Field(
            "vehicle",
            "text",
            "L, H1 or H2",
            "L",
            "vehicle class, vehicle type, vehicle category, class, category, type",
            True,
            tidy=words.vehicle,
        ),
        needed(number("speed_kmh", "km/h", 10, 250, "The vehicle's speed", "108", "vehicle speed, v")),
        needed(
            number(
                "lamax_db",
                "dB",
                45,
                120,
                "Its maximum level",
                "78.9",
                "lafmax, lmax, max level, maximum level, level",
            )
        ),
        common.AIR,
        common.ROAD_TEMPERATURE,
        common.SPEED_CLASS,
    ),
    rules=(rules.not_in_the_future,),
    key="site_id date sample",
    bookkeeping=(common.counter("sample", "Its place in the log"),),
    simulated_apart=False,
)

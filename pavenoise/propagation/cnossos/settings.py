"""What a user may choose for a noise map, and what it assumes where the data are silent."""

from dataclasses import dataclass

from pavenoise.core.errors import InputError
from pavenoise.core.settings import setting
from pavenoise.propagation.cnossos.paths import PathSettings

_SHARE, _PERCENT, _FLOW = (0, 1), (0, 100), (0, 500_000)


def _favourable(default: float, when: str) -> float:
    return setting(default, f"Share of the {when} when sound bends downwards", _SHARE, unverified=True)


@dataclass(frozen=True)
class Outdoors:
    """These decide the attenuation, which is computed afresh when one changes."""

    radius_m: float = setting(800.0, "Roads further than this are not heard", (20, 2000))
    reflections: int = setting(0, "1 adds one reflection, and takes about 20 times as long", (0, 1))
    air_c: float = setting(15.0, "Yearly mean air temperature, for emission and absorption", (-20, 40))
    humidity_pct: float = setting(70.0, "Yearly mean relative humidity", (10, 100))
    ground_g: float = setting(0.5, "Ground outside every polygon, from 0 (hard) to 1 (soft)", _SHARE)
    wall_absorption: float = setting(
        0.1, "Of façades, and of barriers without their own", _SHARE, unverified=True
    )
    building_height_m: float = setting(8.0, "For a building with neither height nor floors", (1, 100))
    shed_height_m: float = setting(3.0, "The same for a garage, a shed or anything under 20 m²", (1, 100))
    terrain_tolerance_m: float = setting(0.25, "Terrain is simplified to within this height", (0.02, 5))
    grid_m: float = setting(0.0, "Spacing of the points behind the level bands; 0 chooses it", (0, 200))

    def __post_init__(self) -> None:
        if 0 < self.grid_m < 2:
            raise InputError(f"grid_m cannot be {self.grid_m:g}. Give 2 m or more, or 0 to have it chosen.")

    @property
    def paths(self) -> PathSettings:
        return PathSettings(self.radius_m, self.reflections, self.air_c, self.humidity_pct)


@dataclass(frozen=True)
class MapSettings(Outdoors):
    """The rest only change what is multiplied with the attenuation."""

    favourable_day: float = _favourable(0.5, "day")
    favourable_evening: float = _favourable(0.75, "evening")
    favourable_night: float = _favourable(1.0, "night")
    edition: str = setting("2021", "Of the emission tables", ("2021", "2015"))
    studded_share: float = setting(0.0, "Share of cars on studded tyres, averaged over the year", _SHARE)
    heavy_max_kmh: float = setting(90.0, "Heavy vehicles go no faster than this", (20, 200))
    evening_pct: float = setting(14.0, "Of a day's flow, the part from 19 to 23", (0, 50), unverified=True)
    night_pct: float = setting(10.0, "Of a day's flow, the part from 23 to 07", (0, 50), unverified=True)
    two_axle_pct: float = setting(40.0, "Of heavy vehicles, those with two axles", _PERCENT, unverified=True)
    assumed_aadt_motorway: float = setting(60_000.0, "Both ways, on a motorway without a count", _FLOW)
    assumed_aadt_numbered: float = setting(10_000.0, "The same on another numbered road", _FLOW)
    assumed_aadt_other: float = setting(1000.0, "The same on any other road", _FLOW)
    assumed_heavy_pct: float = setting(6.0, "Heavy share on a road without a count", _PERCENT)
    assumed_speed_kmh: float = setting(50.0, "On a single carriageway or slip road without a speed", (5, 200))
    floor_area_m2: float = setting(40.0, "Dwelling area for each resident, where none are given", (5, 200))
    largest_home_m2: float = setting(2000.0, "A larger footprint of unknown use has no residents", (50, 1e6))
    heart_cases_per_100k: float = setting(
        0.0, "Local yearly incidence of ischaemic heart disease; 0 leaves cases uncounted", (0, 10_000)
    )

"""The choices that decide a path's attenuation. A map is computed afresh when one of them changes."""

from dataclasses import dataclass

# Raised whenever a change to the code alters an attenuation, which retires every kept one.
METHOD_VERSION = 1


@dataclass(frozen=True)
class PathSettings:
    """`radius_m` also limits a reflected path's unfolded length. Heights are above the ground."""

    radius_m: float = 800.0
    reflections: int = 0
    air_c: float = 15.0
    humidity_pct: float = 70.0
    receiver_height_m: float = 4.0
    source_height_m: float = 0.05
    # 0 for every road: a porous surface's absorption is in its emission.
    source_g: float = 0.0

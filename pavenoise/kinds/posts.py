"""Marker posts."""

from dataclasses import replace

from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, Kind
from pavenoise.kinds import common, rules
from pavenoise.kinds.common import chainage, needed

KIND = Kind(
    "posts",
    "Marker posts",
    (
        needed(common.ROAD),
        needed(replace(common.MARKER_POST, synonyms=f"{common.MARKER_POST.synonyms}, ref, reference, label")),
        Field(
            "carriageway",
            "text",
            "The carriageway's letter",
            "A",
            "cway, carriageway letter, direction",
            tidy=str.upper,
        ),
        chainage("chainage_m", "Chainage, for posts that follow a local scheme", "", ""),
        *common.POSITION,
    ),
    (common.A_POSITION,),
    (places.required_position, rules.post_chainage),
    dimensions=(0,),
    key="road marker_post carriageway lat lon",
)

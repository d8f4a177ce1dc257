"""Survey sites."""

from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, Kind
from pavenoise.kinds import common, rules
from pavenoise.kinds.common import chainage, needed

KIND = Kind(
    "sites",
    "Survey sites",
    (
        common.SITE_ID,
        Field("name", "text", "The site's name", "North 1", "site name, location"),
        needed(common.ROAD),
        common.DIRECTION,
        common.SURFACE,
        common.LAID,
        *common.POSITION,
        common.MARKER_POST,
        chainage("chainage_m", "Chainage; otherwise taken from the marker post", "", "ch"),
        common.LINK,
        common.NOTE,
    ),
    (common.A_POSITION,),
    (places.required_position, rules.site_chainage),
    key="site_id",
    simulated_apart=False,
)

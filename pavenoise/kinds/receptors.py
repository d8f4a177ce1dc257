"""Homes and other receptors."""

import numpy as np

from pavenoise.ingest import places
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.parsing import words
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common
from pavenoise.kinds.common import number


def one_dwelling_unless_told(table: Checked) -> None:
    table.frame["dwellings"] = np.nan_to_num(table.numbers("dwellings"), nan=1.0)


KIND = Kind(
    "receptors",
    "Homes and other receptors",
    (
        *common.POSITION,
        number(
            "dwellings",
            "",
            0,
            100_000,
            "Dwellings here; one if blank",
            "1",
            "homes, households, properties, number of dwellings, dwelling count",
        ),
        Field(
            "important_area",
            "text",
            "Its noise important area: a name, or yes",
            synonyms="nia, noise important area, nia id",
            tidy=words.important_area,
        ),
    ),
    (common.A_POSITION,),
    (places.required_position, one_dwelling_unless_told),
    key="lat lon repeat",
    bookkeeping=(common.counter("repeat", "Which of those at one position"),),
)

"""One rule says when a surface has probably gone. Expected years are worked out from it by hand."""

import numpy as np
import pandas as pd

from pavenoise import rank_sections, site_outlook
from pavenoise.services.measurement.surveys import sites
from pavenoise.surfaces.lives import PROBABLY_RESURFACED, last_believed_year
from pavenoise.surfaces.types import BY_NAME


def test_a_surface_is_believed_for_a_life_and_a_half_or_two_years_after_a_survey():
    places = pd.DataFrame(
        {"surface": ["10mm", "10mm", "HRA", ""], "laid": ["2000-01", "2000-12", "2000-06", ""]}
    )
    np.testing.assert_equal(
        last_believed_year(BY_NAME, places, [2003, 2016, np.nan, 2010]), [2015, 2018, 2030, np.nan]
    )


def test_the_map_the_forecast_and_the_ranking_agree_on_every_published_site(example):
    counts = set()
    for year in range(2009, 2030, 2):
        tables = {
            ("site_id", "status"): sites(example, year),
            ("section_id", "evidence"): rank_sections(example, year=year, simulated=False).table,
        }
        outlook = site_outlook(example, year)
        gone = set(outlook.loc[outlook["status"] == PROBABLY_RESURFACED, "site_id"])
        for (name, status), table in tables.items():
            assert set(table.loc[table[status] == PROBABLY_RESURFACED, name]) == gone, year
        counts.add(len(gone))
    assert len(counts) > 3

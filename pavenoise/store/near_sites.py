"""What was measured along the road beside each pass-by site."""

from collections.abc import Sequence

import pandas as pd

from pavenoise.store.workspace import Workspace, quoted


def means_near(
    ws: Workspace, table: str, value: str, by: Sequence[str], sites: pd.DataFrame, reach_m: float
) -> pd.DataFrame:
    """The mean `value` of real nearside-lane records within reach of each site, by `date` and `by`.

    `table` is cpx or texture. `sites` has `site_id`, `road`, `direction`, `link` and `chainage_m`.
    """
    column, *groups = (f"r.{name}" for name in quoted(table, [value, "date", *by]))
    sql = f"""
        SELECT s.site_id, {", ".join(groups)}, avg({column}) AS value
        FROM places AS s JOIN {table} AS r USING (road, direction, link)
        WHERE r.provenance <> 'simulated' AND r.lane IN ('', '1') AND {column} IS NOT NULL
            AND {"r.valid" if table == "cpx" else "true"}
            AND r.start_m < s.chainage_m + ? AND coalesce(r.end_m, r.start_m) > s.chainage_m - ?
        GROUP BY ALL ORDER BY ALL
    """
    return ws.query(
        sql, [reach_m, reach_m], places=sites[["site_id", "road", "direction", "link", "chainage_m"]]
    )

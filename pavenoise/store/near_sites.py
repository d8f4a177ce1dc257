"""What was measured along the road beside each pass-by site, or core."""

from collections.abc import Sequence

import pandas as pd

from pavenoise.store.workspace import Workspace, quoted


def means_near(
    ws: Workspace, table: str, value: str, by: Sequence[str], sites: pd.DataFrame, reach_m: float
) -> pd.DataFrame:
    """The mean `value` of real records within reach of each site, by `date` and `by`.

    `table` is cpx or texture. `sites` has `site_id`, `road`, `direction`, `link` and `chainage_m`,
    and a `lane` unless it is the nearside one.
    """
    column, *groups = (f"r.{name}" for name in quoted(table, [value, "date", *by]))
    sql = f"""
        SELECT s.site_id, {", ".join(groups)}, avg({column}) AS value
        FROM places AS s JOIN {table} AS r USING (road, direction, link)
        WHERE r.provenance <> 'simulated' AND {column} IS NOT NULL
            AND coalesce(nullif(r.lane, ''), '1') = coalesce(nullif(s.lane, ''), '1')
            AND {"r.valid" if table == "cpx" else "true"}
            AND r.start_m < s.chainage_m + ? AND coalesce(r.end_m, r.start_m) > s.chainage_m - ?
        GROUP BY ALL ORDER BY ALL
    """
    places = sites[["site_id", "road", "direction", "link", "chainage_m"]].assign(lane=sites.get("lane", ""))
    return ws.query(sql, [reach_m, reach_m], places=places)

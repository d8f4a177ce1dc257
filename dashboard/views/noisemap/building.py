"""One building: its level over time, and the sections that it hears."""

import pandas as pd

from parts import links
from parts.charts import show_chart
from parts.tables import show_table
from parts.text import caption, literal
from pavenoise.core.text import counted
from pavenoise.figures.noisemap import history_chart
from pavenoise.services.noisemap import viewing
from pavenoise.services.noisemap.viewing import Case, building_name
from pavenoise.wording.noisemap import level_text

BUILDING = "building"
_LISTED = 200


def choose(case: Case, rows: list[int], year: int, indicator: str) -> int:
    """From the loudest homes in view, or any that was clicked. The list serves those without a mouse."""
    table = case.levels(year).buildings
    order = table.iloc[rows].assign(home=lambda own: own["people"] > 0)
    order = order.sort_values(["home", "lden_db"], ascending=False).index[:_LISTED] + 1
    mapped = table.index[table["facade_points"] > 0] + 1
    asked = [int(text) for text in links.get(BUILDING) if text.isdecimal() and int(text) in mapped]

    def title(number: int) -> str:
        return building_name(table["name"][number - 1], table["use"][number - 1], number - 1)

    options = list(dict.fromkeys([*order.tolist(), *asked]))
    return links.select("Building: click one on the map", BUILDING, options, format_func=title) - 1


def show(cases: list[Case], building: int, indicator: str, year: int, years: range) -> None:
    """The last of the cases is the one on the map."""
    facts, simulated = cases[-1].levels(year).buildings.iloc[building], cases[-1].noise.simulated
    people = f"{counted(round(facts['people']), 'resident')}{' assumed' * (facts['basis'] != 'counted')}"
    caption(literal(f"{level_text(indicator, facts[f'{indicator}_db'])} at its loudest façade; {people}."))
    heard = viewing.sections_heard(cases[-1], building, indicator, year)
    if heard.empty:
        return
    history = pd.concat([viewing.history(case, building, indicator, years) for case in cases]).dropna()
    chart = history_chart(history, indicator, year, simulated)
    show_chart(chart, "building-history", alt="The building's level in each year")
    heard = heard.assign(provenance=cases[-1].noise.provenance)
    columns = ["section_id", "share_pct", "surface", "rsi_db"]
    show_table(heard, "sections-heard", columns=columns, height=180)

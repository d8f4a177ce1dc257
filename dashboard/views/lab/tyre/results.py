"""Two solved tyres, side by side."""

from collections.abc import Callable, Iterator

import pandas as pd
import streamlit as st

from parts import links
from parts.charts import show_chart
from parts.tables import show_table
from parts.text import caption, headline, literal
from pavenoise.figures import tyre as charts
from pavenoise.lab.tyre.case import MICROPHONE_PLACES
from pavenoise.lab.tyre.result import Result
from pavenoise.services.tyre import results as tyres

_Pair = dict[str, Result]
# Title and format.
_COLUMNS = {
    "microphone": ("Mic", "%d"),
    "difference_db": ("A − B (dB)", "%+.1f"),
    "same_force_db": ("If force shared", "%+.1f"),
    "below_200_hz_db": ("Below 200 Hz", "%+.1f"),
    "above_200_hz_db": ("Above 200 Hz", "%+.1f"),
    "paper_difference_db": ("In the paper", "%+.1f"),
    "frequency_hz": ("Frequency (Hz)", "%.1f"),
    "receptance_um_n": ("Tread motion (µm/N)", "%.3f"),
    "tyre_load_kn": ("Load per tyre (kN)", "%.1f"),
    "deflection_mm": ("Deflection (mm)", "%.1f"),
    "footprint_length_mm": ("Length (mm)", "%.0f"),
    "footprint_width_mm": ("Width (mm)", "%.0f"),
    "footprint_area_cm2": ("Area (cm²)", "%.0f"),
    "peak_stress_ratio": ("Peak ÷ pressure", "%.2f"),
    "peak_rib_stress_ratio": ("On the ribs", "%.2f"),
    "along_mm": ("Along (mm)", "%.0f"),
    "across_mm": ("Across (mm)", "%.0f"),
    "stress_kpa": ("Stress (kPa)", "%.0f"),
}
_FORMATS = {
    name: st.column_config.NumberColumn(title, format=form) for name, (title, form) in _COLUMNS.items()
}


def render(first: Result, second: Result) -> None:
    pair = dict(zip(tyres.names(first.case, second.case), (first, second), strict=True))
    views: dict[str, tuple[str, Callable[[_Pair], None]]] = {
        "levels": ("Levels", _levels),
        "field": ("Sound field", _field),
        "modes": ("Modes", _modes),
        "footprint": ("Footprint", _footprint),
    }
    if tyres.is_papers_pair(first.case, second.case):
        views["paper"] = ("Against the paper", _paper)
    view = links.choice(
        "View",
        "tyre_view",
        list(views),
        pills=True,
        wrap=True,
        format_func=lambda view: views[view][0],
        label_visibility="collapsed",
    )
    views[view][1](pair)


def _table(frame: pd.DataFrame, name: str, columns: list[str] | None = None, **titles: str) -> None:
    """The download says that its figures are computed."""
    named = {column: st.column_config.NumberColumn(title, format="%.1f") for column, title in titles.items()}
    marked = frame.assign(basis="computed, not measured")
    show_table(marked, f"tyre-{name}", columns=columns or list(frame.columns), column_config=_FORMATS | named)


def _of_both(pair: _Pair, table: Callable[[Result], pd.DataFrame]) -> pd.DataFrame:
    frames = {name: table(result).drop(columns="tyre", errors="ignore") for name, result in pair.items()}
    return pd.concat(frames, names=["tyre"]).reset_index("tyre").reset_index(drop=True)


def _side_by_side(pair: _Pair) -> Iterator[tuple[str, Result]]:
    for column, (name, result) in zip(st.columns(2), pair.items(), strict=True):
        with column:
            st.markdown(f"**{literal(name)}**")
            yield name, result


def _levels(pair: _Pair) -> None:
    first, second = pair.values()
    headline(tyres.verdict(first, second))
    caption(f"{tyres.CAVEAT} Both stand on {literal(tyres.road_name(first.case))}.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        microphone = links.select(
            "Microphone",
            "tyre_mic",
            range(1, 6),
            format_func=lambda number: f"{number}: {MICROPHONE_PLACES[number - 1]}",
            width=220,
        )
        weighted = links.toggle("A-weighted", "tyre_weighted", True)
    show_chart(charts.spectra_chart(pair, microphone, weighted), "tyre-spectra", alt="Each tyre's spectrum")
    if road := first.case.road:
        note = tyres.porous_note(road, first.case.resolution.top_hz)
        caption(f"**Why a porous road can come out louder than a dense one.** {note}")
    table = tyres.difference_table(first, second)
    alike = first.case.tyres == second.case.tyres
    columns = [name for name in table.columns if not (alike and name == "same_force_db")]
    _table(table, "differences", columns, level_db="Tyre A (dB)", against_db="Tyre B (dB)")
    one, other = map(literal, pair)
    notes = [
        f"**The table** has A-weighted totals from 10 to {first.case.resolution.top_hz:g} Hz at the "
        "close-proximity (CPX) microphones, which ride beside a test tyre. A − B and the columns after it "
        f"are differences in dB: above zero, {one} is louder than {other}.",
        "**Differences move by several decibels with the assumed materials**, so try others before trusting "
        "one.",
    ]
    if not alike:
        notes.insert(
            1,
            "**If force shared** splits the 1 N between a dual's two tyres, which takes 6 dB from it. The "
            "model cannot say how hard a real road shakes each tyre, so both are given.",
        )
    caption("  \n".join(notes))
    with st.expander("Spectra as a table"):
        _table(_of_both(pair, tyres.spectrum_table), "spectra")


def _field(pair: _Pair) -> None:
    results, top = list(pair.values()), st.container()
    lines = [round(frequency) for frequency in results[0].field.frequency_hz]
    with st.container(horizontal=True):
        usual = min(lines, key=lambda frequency: abs(frequency - 630))
        frequency = links.select("Frequency (Hz)", "tyre_field_hz", lines, usual, width=160)
        titles = {"plan": "Above", "side": "The side"}
        plan = links.choice("Seen from", "tyre_plane", list(titles), format_func=titles.get) == "plan"
    line = lines.index(frequency)
    with top:
        headline(tyres.field_verdict(results[0], results[1], line, plan))
    for name, result in _side_by_side(pair):
        figure = charts.field_chart(result, line, plan, results)
        show_chart(figure, f"tyre-field-{name}", alt=f"The sound field round {name}")
    cut = "100 mm above the road (microphones 4 and 5 are higher)" if plan else "through a tyre's centre"
    caption(f"Unweighted levels on a plane {cut}. Tyres are grey. {tyres.CAVEAT}")
    with st.expander("The field as a table"):
        _table(_of_both(pair, lambda result: tyres.field_table(result, line)), "field")


def _modes(pair: _Pair) -> None:
    lowest = " and ".join(
        f"{tyres.first_excited_hz(result):.0f} Hz for {name}" for name, result in pair.items()
    )
    headline(f"The lowest natural frequency that a vertical force excites is {lowest}.")
    for letter, (name, result) in zip("ab", _side_by_side(pair), strict=True):
        modes = tyres.mode_table(result)
        titles = {
            row.mode: f"{row.frequency_hz:.1f} Hz: {row.kind}, {row.waves} wave{'s' * (row.waves != 1)}"
            + ", excited" * row.excited
            for row in modes.itertuples()
        }
        usual = int(modes["mode"][modes["excited"].idxmax()])
        label = f"Mode of {letter.upper()}"
        mode = links.select(label, f"tyre_{letter}_mode", list(titles), usual, format_func=titles.get)
        show_chart(charts.mode_chart(result, mode), f"tyre-mode-{name}", alt=f"Mode {mode} of {name} in 3D")
    first, second = pair.values()
    caption(
        "A mode is a shape in which a tyre rings: in and out (radial), sideways (lateral) or about the axle "
        "(torsional), with so many waves round it. Each picture is one loaded tyre on a fixed rim, with its "
        "motion much enlarged; drag to turn it. A central vertical force excites only the modes that are "
        "the same front to back and side to side: "
        f"{first.modes.excited_count:,} of A's {first.modes.count:,} and {second.modes.excited_count:,} of "
        f"B's {second.modes.count:,} below {first.case.resolution.top_hz:g} Hz."
    )
    with st.expander("The lowest modes as a table"):
        _table(_of_both(pair, tyres.mode_table), "modes")


def _footprint(pair: _Pair) -> None:
    one, other = (f"{tyres.peak_stress_ratio(result):.2f}" for result in pair.values())
    names = list(pair)
    headline(
        f"Contact stress peaks at {one} times the inflation pressure under {names[0]}, and {other} times "
        f"under {names[1]}, averaged over ribs and grooves."
    )
    for name, result in _side_by_side(pair):
        figure = charts.footprint_chart(result, list(pair.values()))
        show_chart(figure, f"tyre-footprint-{name}", alt=f"Contact stress under one tyre of {name}")
    summary = _of_both(pair, tyres.summary_table)
    _table(summary, "summary", list(summary.columns[:8]))
    caption(
        "One tyre of each, standing still. Only the ribs touch the road, so the peak on them is higher. The "
        "model is linear about the inflated shape, so large deflections are a guide only."
    )
    show_chart(charts.deflection_chart(pair), "tyre-deflection", alt="Load against deflection")
    with st.expander("Deflections and stresses as tables"):
        _table(_of_both(pair, tyres.deflection_table), "deflections")
        _table(_of_both(pair, tyres.footprint_table), "stresses")


def _paper(pair: _Pair) -> None:
    table = tyres.paper_table(*pair.values())
    paper, ours = table.loc[0, ["paper", "this_model"]]
    headline(
        f"Wang and Ding find the dual {paper} dB louder than the wide-base tyre. Here the difference is "
        f"{ours} dB."
    )
    _table(table, "against-the-paper")
    caption(
        "Pairs of figures are for the dual, then the wide-base tyre. The paper gives no materials, so its "
        "levels cannot be reproduced, and any close agreement is partly chance. It mirrors a tyre to make "
        "the dual, which doubles the force: that alone is 6 dB of each difference. Its levels, like these, "
        "are for a unit load and are not roadside levels."
    )

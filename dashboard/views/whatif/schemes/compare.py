"""The Compare schemes tab."""

import streamlit as st

from hosting.session import workspace
from parts import links
from parts.charts import show_chart
from parts.sites import titled_table
from parts.text import caption, caution, headline
from pavenoise.acoustics.corrections.methods import METHODS
from pavenoise.figures.schemes import bands_chart
from pavenoise.services.schemes import schemes
from pavenoise.wording.schemes import SUMMARY, comparison_cautions, comparison_finding
from views.whatif.schemes.results import chosen_scheme, scheme_choices

_MOST = 6
_METHODS = {"own": "Each scheme's own", **METHODS}


def render() -> None:
    ws = workspace()
    choices = scheme_choices(ws)
    own = [name for name in choices if name != schemes.example_scheme().name]
    left, right = st.columns([3, 1])
    with left:
        usual = (own if len(own) > 1 else list(choices))[:_MOST]
        names = links.multiselect("Schemes", "schemes", list(choices), usual, format_func=choices.get)
    with right:
        method = links.select("Corrections by", "compare-method", list(_METHODS), format_func=_METHODS.get)
    if not 2 <= len(names) <= _MOST:
        st.info(
            f"Choose 2 to {_MOST} schemes. To make a variant, open a scheme under **What does my scheme "
            "change?**, change it "
            "and its name under Edit, and save it."
        )
        return
    chosen = {choices[name]: chosen_scheme(ws, name) for name in names}
    summary, bands = schemes.compare_schemes(ws, chosen, None if method == "own" else method)
    headline(comparison_finding(summary))
    for text in comparison_cautions(summary):
        caution(text)
    show_chart(
        bands_chart(bands, "scheme"), "compare-bands", alt="Each scheme's dwellings in each band of change"
    )
    titles = {"scheme": "Scheme", "title": "Method", "dwellings": "Dwellings", **SUMMARY}
    titled_table(summary.assign(title=summary["method"].map(METHODS)), "schemes-compared", titles)
    caption("Quieter and louder mean a minor change or more. Mean changes are weighted by dwellings.")

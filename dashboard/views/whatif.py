"""What-if: which correction should a scheme assume, and what does it mean at people's homes?"""

import streamlit as st

from panels import scheme_compare, scheme_results, whatif_correction, whatif_roadside
from parts import links

TABS = {
    "correction": ("Surface correction", whatif_correction.render),
    "roadside": ("Roadside level", whatif_roadside.render),
    "scheme": ("Scheme", scheme_results.render),
    "compare": ("Compare schemes", scheme_compare.render),
}


def render() -> None:
    st.title("What-if")
    links.tabs("whatif", TABS)

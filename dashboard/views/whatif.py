"""What-if: which correction should a scheme assume, and what does it mean at people's homes?"""

from panels import scheme_compare, scheme_results, whatif_correction, whatif_roadside
from parts import links, report

TABS = {
    "correction": ("Surface correction", whatif_correction.render),
    "roadside": ("Roadside level", whatif_roadside.render),
    "scheme": ("Scheme", scheme_results.render),
    "compare": ("Compare schemes", scheme_compare.render),
}


@report.reported("What-if", ("sites", "spb"))
def render() -> None:
    links.tabs("whatif", TABS)

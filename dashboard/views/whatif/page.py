"""What-if: which correction should a scheme assume, and what does it mean at people's homes?"""

from parts import links, report
from views.whatif import correction as whatif_correction
from views.whatif import roadside as whatif_roadside
from views.whatif.schemes import compare as scheme_compare
from views.whatif.schemes import results as scheme_results

TABS = {
    "correction": ("Surface correction", whatif_correction.render),
    "roadside": ("Roadside level", whatif_roadside.render),
    "scheme": ("Scheme", scheme_results.render),
    "compare": ("Compare schemes", scheme_compare.render),
}


@report.reported("What-if", ("sites", "spb"))
def render() -> None:
    links.tabs("whatif", TABS)

"""What-if: which correction should a scheme assume, and what does it mean at people's homes?"""

from parts import links, report
from views.whatif import correction, roadside
from views.whatif.schemes import compare, results

TABS = {
    "correction": ("Surface correction", correction.render),
    "roadside": ("Roadside level", roadside.render),
    "scheme": ("Scheme", results.render),
    "compare": ("Compare schemes", compare.render),
}


@report.reported("What-if", ("sites", "spb"))
def render() -> None:
    links.tabs("whatif", TABS)

"""What-if: which correction should a scheme assume, and what does it mean at people's homes?"""

from parts import links, report
from views.whatif import correction, roadside
from views.whatif.schemes import compare, results

TABS = {
    "correction": ("Which correction?", correction.render),
    "roadside": ("How loud by the road?", roadside.render),
    "scheme": ("What does my scheme change?", results.render),
    "compare": ("Which scheme is better?", compare.render),
}


@report.reported("What-if", ("sites", "spb", "roadside"))
def render() -> None:
    links.tabs("whatif", TABS)

"""Lab: would another mix or tyre be quieter?"""

from parts import links, report
from parts.text import caption
from views.lab.mixes import porous, ultrasonic
from views.lab.tyre import tab

TABS = {
    "absorption": ("Which mix?", porous.render),
    "ultrasonic": ("What do cores show?", ultrasonic.render),
    "tyre": ("Which tyre?", tab.render),
}


@report.reported("Lab")
def render() -> None:
    links.tabs("lab", TABS)
    caption(
        "The Lab compares mixes and tyres before they meet the road. None of its results converts to "
        "a roadside level or a Road Surface Influence (RSI): that takes a pass-by survey."
    )

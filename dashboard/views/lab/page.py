"""Lab: would another mix or tyre be quieter?"""

from parts import links, report
from parts.text import caption
from views.lab.mixes import porous as lab_porous
from views.lab.mixes import ultrasonic as lab_ultrasonic
from views.lab.tyre import tab as tyre

TABS = {
    "absorption": ("Porous absorption", lab_porous.render),
    "ultrasonic": ("Ultrasonic pulse", lab_ultrasonic.render),
    "tyre": ("Tyre", tyre.render),
}


@report.reported("Lab")
def render() -> None:
    caption(
        "Models for comparing mixes and tyres before they meet the road. None of their results converts to "
        "a roadside level or a Road Surface Influence (RSI): that takes a pass-by survey."
    )
    links.tabs("lab", TABS)

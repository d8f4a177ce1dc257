"""Lab: would another mix or tyre be quieter?"""

from panels import lab_porous, lab_ultrasonic, tyre
from parts import links, report
from parts.text import caption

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

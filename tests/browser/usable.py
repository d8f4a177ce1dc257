"""Whether everyone can use what is on screen."""

from axe_playwright_python.sync_playwright import Axe

PHONE = {"width": 390, "height": 844}
# How far the page can be scrolled sideways.
OVERHANG_PX = "main => main.scrollWidth - main.clientWidth"


def serious(page):
    violations = Axe().run(page).response["violations"]
    return [
        (violation["id"], node["html"][:200])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


def assert_accessible_and_fits_a_phone(page, view):
    assert serious(page) == [], view
    laptop = page.viewport_size
    page.set_viewport_size(PHONE)
    page.wait_for_function(f"({OVERHANG_PX})(document.querySelector('.stMain')) <= 1")
    page.set_viewport_size(laptop)

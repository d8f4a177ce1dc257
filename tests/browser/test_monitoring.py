"""An agency that has CPX surveys with GPS, and neither a network nor pass-by sites of its own."""

from playwright.sync_api import expect

from pavenoise.acoustics.ageing.cpx_simulation import CpxWorld, simulated_network
from pavenoise.services.surfaces.catalogue import catalogue
from pavenoise.store.workspace import Workspace
from tests.services.planning_cases import add

PRODUCT = "<b>Hush</b> *8* ${x}"


def test_from_the_map_to_a_length_and_its_product(app):
    network = simulated_network(3, CpxWorld(km=8, faults_of_each=1))
    cpx = network.cpx.assign(lat=53.3, lon=-8.6 + network.cpx["start_m"] / 68_000)
    add(Workspace(app.db), surfaces=network.surfaces.replace({"SMA 8": PRODUCT}), cpx=cpx)
    page = app.open("network")
    expect(app.headline).to_contain_text("of 8.0 lane-km surveyed, 0.3 km rose suddenly")
    app.click_on_map("4050||EB||N1")
    expect(page.get_by_text("Its lane, year by year")).to_be_visible()
    assert "place=" in page.url
    app.press("Back to the watch list")
    app.press("Ageing fast")
    expect(page.get_by_text("Inspect it for ravelling").first).to_be_visible()

    app.go("Ageing")
    expect(app.headline).to_contain_text("ages fastest")
    expect(page.locator(".legendtext", has_text=PRODUCT)).to_be_visible()

    app.open("data?tab=products")
    app.choose("Correct a match", "PA 16")
    app.press("Save the products")
    assert catalogue(Workspace(app.db))["PA 16"].source == "product"

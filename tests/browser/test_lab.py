"""The Lab's absorption and ultrasonic tabs. Figures are those checked in ``pavenoise validate``."""

import re

import pandas as pd
from playwright.sync_api import expect

from pavenoise.services.mixes.porous import simulated_tube_spectrum


def study(app, title):
    app.page.get_by_role("radio", name=title).click()
    return app.settle()


def upload(app, path):
    app.page.locator("input[type=file]").set_input_files(path)
    expect(app.page.get_by_text(path.name).first).to_be_visible()
    return app.settle()


def test_mixes_are_compared_tuned_and_clogged(app):
    page = app.open("lab?mixes=1&mix-a-porosity=16.9&mix-a-thickness=50&sound-speed=fast")
    expect(app.headline).to_contain_text("first peak at 847 Hz")
    expect(page.get_by_text("is not available here")).to_be_visible()
    with page.expect_download() as download:
        app.press("Download CSV")
    assert round(pd.read_csv(download.value.path())["peak_hz"][0]) == 847

    name = "<b>*PA*</b> $x$"
    app.fill("Name", name)
    expect(app.headline).to_contain_text(name)
    expect(page.locator(".legendtext")).to_have_text([name])
    page.get_by_role("slider", name="Thickness (mm)").press("ArrowRight")
    # A quarter-wave peak falls in proportion: (847 ± 0.5) × 50 / 50.5.
    expect(app.headline).to_contain_text(re.compile("83[89] Hz"))
    app.settle()
    assert "mix-a-thickness=50.5" in page.url

    study(app, "Choose a thickness")
    expect(app.headline).to_contain_text(f"1,000 Hz, lay {name} at 42 mm")
    study(app, "Clogging")
    expect(app.headline).to_contain_text(re.compile(r"peak 83[89] Hz\) when clean"))
    assert app.refused == []


def test_a_sieve_analysis_is_typed_or_uploaded(app, write):
    page = app.open("lab?porous=grading")
    expect(app.headline).to_contain_text("18.7 % porosity and a mean absorption of 0.41")
    # The editor is a canvas, with rows 35 pixels high: this is the passing at 5 mm.
    box = page.get_by_test_id("data-grid-canvas").first.bounding_box()
    page.mouse.dblclick(box["x"] + box["width"] - 30, box["y"] + 3.5 * 35)
    page.locator(".gdg-input").fill("5")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Passing cannot rise")).to_be_visible()

    upload(app, write("Sieve (mm);% passing\n19;100\n13,2;95\n5;20\n0,075;3\n"))
    # By hand: PDI = 4.326 × 23 / 75, and 32.188 − 13.847 × PDI.
    expect(app.headline).to_contain_text("13.8 % porosity")
    app.open(page.url)
    expect(app.headline).to_contain_text("13.8 % porosity")


def test_a_tube_spectrum_is_fitted_and_carried_into_the_comparison(app, write):
    page = app.open("lab?porous=tube")
    expect(page.get_by_text("SIMULATED, NOT MEASURED", exact=True)).to_be_visible()
    upload(app, write(simulated_tube_spectrum().to_csv(index=False), "core7.csv"))
    expect(app.headline).to_contain_text("shape factor of 4.50")
    expect(page.get_by_text("Simulated, not measured")).to_have_count(0)
    app.press("Compare it as mix A")
    expect(app.headline).to_contain_text("core7.csv")


def test_a_core_a_mix_design_and_the_specimens(app, write):
    page = app.open("lab")
    app.tab("What do cores show?")
    app.fill("Pulse time (µs)", 50)
    expect(app.headline).to_contain_text("3,040 m/s")  # 152 mm in 50 µs

    study(app, "Mix design")
    expect(page.get_by_test_id("stMetric").first).to_contain_text("7.0 %")  # 1 − 2.302 / 2.475
    app.fill("Bulk specific gravity of the mix", 2.6)
    expect(page.get_by_text("is above the maximum")).to_be_visible()

    study(app, "Published specimens")
    expect(app.headline).to_contain_text("misses pulse time by 8.7 %")
    page.get_by_text("Add your own specimens").click()
    upload(app, write("height_mm,pulse_time_us,density_kg_m3,air_voids_pct,binder_pct\n100,30,2200,9,6\n"))
    expect(page.get_by_role("heading", name="56 specimens")).to_be_visible()
    expect(page.locator(".legendtext", has_text="Yours")).to_have_count(2)
    app.choose("Published mixes", "ADOT-DGAC")
    expect(page.get_by_role("heading", name="4 specimens")).to_be_visible()
    assert app.refused == []


def test_specimens_are_set_against_measured_absorption_and_road_noise(app, write):
    page = app.open("lab?porous=agreement")
    # The grading's estimate is 0.405.
    upload(app, write("sample,mean_alpha,19,13.2,5,0.075\nA,0.4,100,95,15,3\nB,0.3,100,95,15,3\n"))
    expect(app.headline).to_contain_text("for 1 of 2 specimens")
    expect(page.locator(".scatterlayer .point")).to_have_count(2)

    app.open("lab?lab=ultrasonic&pulse=noise")
    # EFR is 2.45 times the density, so 0.49 dB for 100 kg/m³ is 2 dB for 1,000 rayls.
    cores = "".join(f"<i>{n}</i>,100,40,{2000 + 100 * n},{96 + 0.49 * n}\n" for n in range(4))
    upload(app, write(f"site,height_mm,pulse_time_us,density_kg_m3,obsi_db\n{cores}"))
    expect(app.headline).to_contain_text("OBSI rises with the cores' EFR: +2.0 dB")
    expect(page.locator(".textpoint").first).to_have_text("<i>0</i>")

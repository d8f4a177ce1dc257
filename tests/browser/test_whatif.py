"""The What-if page. Corrections are equation 6.1 by hand."""

import tomllib

from playwright.sync_api import expect

from pavenoise.core.dates import this_year
from pavenoise.core.resources import data_path
from pavenoise.services.data.opening import open_workspace
from pavenoise.services.schemes import schemes

NAME = "A1 <b>*north*</b> $x$"


def view(app, title):
    app.page.get_by_role("radio", name=title, exact=True).click()
    return app.settle()


def type_in_first_row(app, grid, column, value):
    """The grid is a canvas, so its cells are reached by keyboard."""
    app.page.get_by_test_id("stDataFrame").nth(grid).click(position={"x": 60, "y": 52})
    app.page.wait_for_timeout(300)
    for key in ["ControlOrMeta+Home", *["ArrowRight"] * column, "Enter"]:
        app.page.keyboard.press(key, delay=100)
    cell = app.page.locator(".gdg-input")
    cell.fill(str(value))
    app.page.wait_for_timeout(300)
    cell.press("Enter")
    app.page.wait_for_timeout(500)


def test_a_correction_and_the_level_that_follows(app):
    page = app.open("what-if?opening=2030&laid=2030")
    expect(app.headline).to_contain_text("−5.5 dB in 2030 and −3.3 dB in 2045")
    app.fill("Life (years)", 20)
    expect(app.headline).to_contain_text("+1.3 dB in 2045 (beyond the evidence)")
    app.choose("Site", "Havant 1")
    expect(app.headline).to_contain_text("For Havant 1")
    assert "site=havant-1" in page.url
    app.tab("How loud")
    app.fill("Distance from the edge (m)", 400)
    expect(page.get_by_text("distance is beyond CRTN's 300 m")).to_be_visible()


def test_a_scheme_is_built_saved_reopened_and_compared(app):
    page = app.open("what-if?whatif=scheme&scheme-view=new")
    page.get_by_label("Scheme's name").fill(NAME)
    app.press("Assess")
    expect(app.headline).to_contain_text("Of 20 dwellings, the scheme leaves 20 quieter and 0 louder")

    view(app, "Edit")
    type_in_first_row(app, grid=2, column=1, value=-35)
    app.press("Assess the changes")
    expect(page.get_by_text("receivers row 1, dwellings: -35 cannot be used")).to_be_visible()
    type_in_first_row(app, grid=2, column=1, value=35)
    app.press("Assess the changes")
    expect(app.headline).to_contain_text("Of 35 dwellings")
    ws = open_workspace(app.db)
    assert schemes.scheme_names(ws) == []
    app.press("Save in the workspace")
    expect(page.get_by_role("button", name="Delete")).to_be_visible()
    assert schemes.scheme_names(ws) == [NAME]

    # A new page load is a new session, so only the workspace can have kept it.
    app.open(page.url)
    expect(app.headline).to_contain_text("Of 35 dwellings")
    with page.expect_download() as download:
        app.press("Download TOML")
    assert tomllib.loads(download.value.path().read_text(encoding="utf-8"))["receivers"][0]["dwellings"] == 35
    view(app, "Method and life")
    expect(page.get_by_text("Depending on the life")).to_be_visible()
    app.tab("Which scheme")
    expect(app.headline).to_contain_text(f"{NAME} does best in the long term")
    assert app.refused == []


def test_a_schemes_file_is_opened_and_a_broken_one_is_named(app, write):
    example = data_path("example-scheme.toml")
    app.open("what-if?whatif=scheme")
    finding = app.headline.inner_text()
    page = view(app, "New")

    def open_file(path):
        page.locator("input[type=file]").set_input_files(path)
        expect(page.get_by_text(path.name).first).to_be_visible()
        app.settle()
        app.press("Open the file")

    open_file(write("name = ", "broken.toml"))
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("broken.toml")
    open_file(write(example.read_text(encoding="utf-8").replace("\n", "\r\n"), "sent.toml"))
    expect(app.headline).to_have_text(finding)


def test_it_opens_on_next_year_with_one_answer_and_the_other_methods_a_click_away(app):
    page, opening = app.open("what-if"), this_year() + 1
    expect(app.headline).to_contain_text(f"use −3.7 dB in {opening} and −1.5 dB in {opening + 15}")
    expect(page.locator(".st-key-to-copy")).to_contain_text("TRL report PPR485")
    legend = page.locator(".legendtext")
    expect(legend).to_have_text(["Typical ageing (PPR485)"])
    page.get_by_text("Show every method").click()
    expect(legend).to_have_count(6)

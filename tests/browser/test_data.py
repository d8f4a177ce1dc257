import datetime
import io

import openpyxl
from playwright.sync_api import expect

from pavenoise.store.workspace import Workspace
from tests.samples import SITES, SPB, SURFACES, load, passby


def untidy_workbook(day):
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    book.active.append(["Acme Surveys Ltd"])
    sheet = book.create_sheet("Lane 1")
    for row in (
        ["Tyre noise survey"],
        [],
        [None, "Road No.", "Dir", "Surveyed", "Chainage (km)", "Result", "Lat", "Long"],
    ):
        sheet.append(row)
    for step in range(25):
        level_db = 100.6 if 8 <= step < 13 else 99.0
        sheet.append(
            [None, "a 99", "Eastbound", day, 1 + step * 0.02, level_db, 52.3631, -0.4253 + step * 0.000294]
        )
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def upload(app, name, content):
    app.page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    )
    expect(app.page.get_by_role("heading", name="Match the columns")).to_be_visible()
    return app.settle()


def import_button(app):
    return app.page.get_by_role("button", name="Import", exact=True)


def test_an_untidy_workbook_is_mended_imported_and_judged(app):
    load(Workspace(app.db), "surfaces", SURFACES)
    page = app.open("data")
    upload(app, "survey.xlsx", untidy_workbook(datetime.date(2021, 6, 14)))
    expect(page.get_by_text("Still needed")).to_be_visible()
    app.choose("CPX (dB)", "Result")
    app.choose("Reference speed (km/h)", "one value")
    app.fill("Reference speed (km/h) for every row", "80")
    import_button(app).click()
    expect(page.get_by_text("25 rows of cpx: 25 added")).to_be_visible()
    page.get_by_role("link", name="See its verdicts").click()
    expect(app.headline).to_contain_text("A99 EB, 14 June 2021, at 80 km/h: 1 of the 3 sections judged fails")
    app.settle()
    assert app.point_on_map("2021-06-14_1160")

    app.go("Data")
    upload(app, "next year.xlsx", untidy_workbook(datetime.date(2022, 6, 14)))
    expect(page.get_by_text("Remembered from the last such file")).to_be_visible()
    expect(import_button(app)).to_be_enabled()


def test_bad_rows_and_conflicts_need_a_choice_and_undo_reverses_it(app):
    ws = Workspace(app.db)
    for kind, text in (("sites", SITES), ("spb", SPB)):
        load(ws, kind, text)
    page = app.open("data")
    upload(app, "spb.csv", SPB.replace("78.5", "79.5").replace("80.2", "802").encode())
    page.get_by_text("Skip these rows").click()
    app.settle()
    expect(import_button(app)).to_be_disabled()
    page.get_by_text("Replace the stored values").click()
    app.settle()
    import_button(app).click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the skipped rows").click()
    assert "802" in download.value.path().read_text(encoding="utf-8-sig")
    assert ws.read("spb", site_id="007", date="2021-06-14")["light_db"].tolist() == [79.5]

    app.tab("What has changed?")
    app.press("Undo: Imported spb")
    assert ws.read("spb", site_id="007", date="2021-06-14")["light_db"].tolist() == [78.5]
    app.press("Remove the simulated")
    expect(app.headline).to_contain_text("and 0 simulated")


def test_excluding_a_survey_and_reading_a_log(app):
    ws = Workspace(app.db)
    for kind, text in (("sites", SITES), ("passby", passby())):
        load(ws, kind, text)
    page = app.open("data?tab=records&kind=spb")
    page.get_by_role("combobox", name="to correct").click()
    page.keyboard.type("007")
    page.get_by_role("option", name="007, 14 June 2022").click()
    page.get_by_role("textbox", name="Reason to exclude it").fill("wet road")
    app.press("Save")
    assert ws.read("spb", site_id="007")["excluded_reason"].tolist() == ["wet road"]
    app.tab("What is on record?", "Pass-by logs")
    expect(
        page.get_by_text("The 180 vehicles of 14 June 2022 give an RSI of −4.7 dB at high speed")
    ).to_be_visible()

"""The Ageing page. Figures are those checked in ``pavenoise validate``."""

import pandas as pd
from playwright.sync_api import expect


def downloaded(app):
    with app.page.expect_download() as download:
        app.press("Download CSV")
    return pd.read_csv(download.value.path())


def test_a_site_is_followed_from_its_trend_to_its_forecast(app):
    page = app.open("ageing")
    expect(app.headline).to_contain_text("0.48 dB a year for 10mm")
    page.get_by_text("Fit excluded surveys too").click()
    app.settle()
    assert downloaded(app)["n"].sum() == 94

    app.choose("Sites", "Leyland 1")
    expect(app.headline).to_contain_text("Leyland 1 has grown louder")
    app.tab("When will it stop")
    app.fill("Year", 2030)
    expect(app.headline).to_contain_text("In 2030 Leyland 1 has probably been resurfaced")
    app.open(page.url)
    expect(app.headline).to_contain_text("In 2030 Leyland 1")
    assert app.refused == []


def test_the_other_tabs_answer_their_questions(app):
    app.open("ageing?ageing=backtest")
    expect(app.headline).to_contain_text("22 later surveys by 0.85 dB (RMS), against 2.32 dB")
    for titles, answer in (
        (["Where to survey next?"], "Most worth surveying in 2010"),
        (["Specialist checks"], "met −2.5 dB"),
        (["Specialist checks", "Texture"], "7 pairs at 4 sites"),
        (["Specialist checks", "Queensland"], "+4.4 dB for Portland cement concrete"),
    ):
        app.tab(*titles)
        expect(app.headline).to_contain_text(answer)

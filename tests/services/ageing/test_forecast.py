"""Trends, forecasts and relations on a workspace. Published figures are those of ``pavenoise validate``."""

import pytest

from pavenoise.core.errors import InputError
from pavenoise.core.text import signed
from pavenoise.figures.ageing.forecast import crossing_chart, forecast_chart
from pavenoise.figures.ageing.trend import ageing_chart
from pavenoise.services.ageing import forecast, relations
from pavenoise.services.ageing.trend import certification, rsi_surveys, trend
from pavenoise.services.corrections import queensland
from pavenoise.services.network import overview
from pavenoise.wording import ageing as wording
from tests.samples import NETWORK, SITES, SPB, TEXTURE, TRAFFIC, cpx, load

JSON = ("--format", "json")
SITE = "site_id,name,road,direction,surface,laid,lat,lon,chainage_m,provenance\n"
RSI = "site_id,date,reported_rsi_db,provenance\n"


@pytest.fixture
def own(empty):
    load(empty, "sites", SITES)
    load(empty, "spb", SPB)
    return empty


def test_trend_fits_the_chosen_sites(example, cli):
    fits = {row["group"]: row for row in cli("trend", *JSON).rows}
    assert list(fits) == ["6mm", "10mm", "14mm", "HRA", "EAC"]
    assert (fits["10mm"]["n"], fits["10mm"]["slope_db_per_year"]) == pytest.approx((27, 0.477), abs=0.001)
    assert fits["HRA"]["warnings"] == "one site only"
    assert cli("trend", "--surface", "6 mm", "--include-excluded", *JSON).rows[0]["n"] == 17
    # Pevensey 2 has one survey left once two are excluded; Taunton 2 rose 3.3 dB in six years.
    rows = cli("trend", "--site", "pevensey-2", "--site", "taunton-2", "--by", "site", *JSON).rows
    assert [(row["group"], row["n"]) for row in rows] == [("pevensey-2", 1), ("taunton-2", 2)]
    assert [row["slope_db_per_year"] for row in rows] == [None, pytest.approx(0.55, abs=0.02)]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("trend --site nowhere", 1, "no site nowhere"),
        ("trend --surface 20mm", 1, "no surveys of 20mm"),
        ("forecast --year 99999", 1, "year must be from 1900 to 2200, not 99999"),
        ("forecast --level nan", 1, "level must be from -20 to 20, not nan"),
        ("forecast --surface 10mm", 2, "--laid"),
        ("backtest --from 2030", 1, "choose another year"),
    ],
)
def test_refusals(example, cli, arguments, code, message):
    outcome = cli(*arguments.split())
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err


@pytest.mark.parametrize(("year", "n", "target_db"), [(2009, 22, 0.90), (2008, 46, 1.05)])
def test_the_backtest_meets_its_targets(example, cli, year, n, target_db):
    [site] = (row for row in cli("backtest", "--from", year, *JSON).rows if row["method"] == "site")
    assert site["n"] == n
    assert site["rmse_db"] <= target_db
    assert site["coverage"] >= 0.85


def test_a_site_has_a_level_only_while_its_surface_is_there(example):
    rows = [
        forecast.sites_in_year(example, year).set_index("site_id").loc["leyland-1"]
        for year in (1998, 2008, 2020)
    ]
    assert [row["status"] for row in rows] == ["not yet laid", "forecast", "probably resurfaced"]
    assert [bool(row[["rsi_db", "low_db", "high_db"]].isna().all()) for row in rows] == [True, False, True]
    # It was measured at −2.5 dB in 2008.
    assert rows[1]["low_db"] < -2.5 < rows[1]["high_db"]
    crossing = forecast.site_outlook(example, site_ids=["leyland-1"]).iloc[0]
    assert crossing["crossing_earliest"] < 2008 < crossing["crossing_latest"]


def test_a_recorded_resurfacing_starts_a_new_forecast(own):
    load(own, "surfaces", "road,direction,start_m,end_m,surface,laid\nA99,EB,1000,1500,14mm,2025-06\n")
    before, after = (
        forecast.sites_in_year(own, year).set_index("site_id").loc["007"] for year in (2024, 2026)
    )
    assert before[["surface", "age_years", "surveys"]].tolist() == ["10mm", 4, 2]
    assert after[["surface", "age_years", "surveys"]].tolist() == ["14mm", 1, 0]


def test_the_report_s_own_outliers_stand_out_and_sites_near_the_level_come_first(example):
    odd = forecast.survey_surprises(example).query("stands_out")
    assert {("pevensey-2", "2008-05"), ("pevensey-2", "2009-06"), ("thrapston-1", "2009-07")} <= set(
        zip(odd["site_id"], odd["date"], strict=True)
    )
    assert len(odd) <= 5
    ranked = forecast.survey_next(example, 2010)
    assert abs(ranked["rsi_db"].iloc[0] + 2.5) < 0.5 < abs(ranked["rsi_db"].iloc[-1] + 2.5)


def test_simulated_surveys_are_marked_and_change_no_real_fit(example):
    before = forecast.sites_in_year(example, 2010)["rsi_db"].tolist(), trend(example).lines["10mm"]
    load(example, "sites", SITE + "fake,<b>x</b>,A99,EB,10mm,2005-01,52.36,-0.42,1200,simulated\n")
    load(example, "spb", RSI + "fake,2006-01,4,simulated\nfake,2008-01,5,simulated\n")
    found, rows = trend(example), forecast.site_outlook(example, 2010)
    assert (rows.query("site_id != 'fake'")["rsi_db"].tolist(), found.lines["10mm"]) == before
    assert found.lines["10mm (simulated)"].slope == pytest.approx(0.5)
    fake = rows.query("site_id == 'fake'")
    curves = forecast.forecast_curves(example, fake)
    for figure in (
        ageing_chart(found),
        crossing_chart(rows),
        forecast_chart(curves, rsi_surveys(example), -2.5),
    ):
        assert "SIMULATED, NOT MEASURED" in [note.text for note in figure.layout.annotations]
        assert "<b>" not in str(figure.to_dict())


def test_certification_goes_by_the_figure_shown(empty):
    load(
        empty,
        "sites",
        SITE + "a,A,A99,EB,10mm,2005-01,52.36,-0.42,1,\nb,B,A99,EB,10mm,2005-01,52.36,-0.42,2,\n",
    )
    load(empty, "spb", RSI + "a,2006-01,-3.46,\nb,2006-01,-3.44,\n")
    table = certification(trend(empty).points)
    assert table[["meets_hapas", "meets_recommended", "meets_whole_life"]].to_numpy().tolist() == [
        [True, True, False],
        [True, False, False],
    ]


def test_an_empty_workspace_gives_no_rows_and_says_what_a_forecast_rests_on(empty, cli):
    assert cli("trend", *JSON).rows == cli("forecast", *JSON).rows == []
    outcome = cli("forecast", "--surface", "10mm", "--laid", 2020, "--year", 2022, *JSON)
    assert (outcome.rows[0]["basis"], outcome.rows[0]["beyond_evidence"]) == ("assumptions only", True)
    assert "no evidence" in outcome.err
    assert relations.paired_surveys(empty).empty


def test_sentences(example):
    assert wording.trend_sentence(trend(example)) == (
        "RSI rises by 0.48 dB a year for 10mm, 0.43 for 14mm, 0.20 for HRA (one site) and 0.17 for EAC "
        "(one site); for 6mm it is too soon to say."
    )
    assert wording.outlook_sentence(forecast.site_outlook(example, 2040, site_ids=["sudbury-1"])) == (
        "In 2040 Sudbury 1 has probably been resurfaced. It is estimated to be louder than −2.5 dB from new."
    )
    assert [signed(level) for level in (-3.25, 1.25, -0.04)] == ["−3.3", "+1.3", "0.0"]


def test_surveys_pair_with_what_was_measured_there_and_then(own):
    load(own, "texture", TEXTURE)
    load(own, "traffic", TRAFFIC + "A1,2021,99000,5,52.3631,-0.4227\n")
    # The site is at 1,200 m, so the six segments from 1,140 to 1,260 m are within reach.
    load(
        own,
        "cpx",
        cpx([90.0] * 7 + [99.0] * 3 + [100.0] * 3 + [90.0] * 7),
        cpx([95.0] * 20, date="2022-07-01"),
    )
    pairs = relations.paired_surveys(own).query("site_id == '007'")
    assert {(row.measure, row.date): row.value for row in pairs.itertuples()} == pytest.approx(
        {
            ("CPX at 80 km/h (dB)", "2021-06-14"): 99.5,
            ("Mean texture depth (mm)", "2021-06-14"): 1.275,
            ("Daily flow (thousand vehicles)", "2021-06-14"): 45,
            ("Daily flow (thousand vehicles)", "2023-07"): 46.2,
            ("Heavy vehicles (%)", "2021-06-14"): 18.5,
            ("Heavy vehicles (%)", "2023-07"): 17,
        }
    )
    assert relations.relation_table(pairs)["r"].isna().all()


def test_a_count_given_by_section_pairs_too(own):
    load(own, "network", NETWORK)
    load(own, "traffic", "road,year,aadt,heavy_pct,section_id\nA99,2021,30000,10,east\n")
    assert relations.paired_surveys(own).query("site_id == '007'")["value"].tolist() == [30, 10]


def test_the_simulated_profiles_pair_with_nothing(example):
    assert set(relations.paired_surveys(example)["measure"]) == {
        f"PPR485's CPX at {kmh} km/h (dB)" for kmh in (50, 80)
    }


def test_a_user_s_own_spbi_gives_corrections(empty):
    load(
        empty,
        "sites",
        SITE + "a,A,A99,EB,OGA,2018-01,52.36,-0.42,1,\nr,R,A99,EB,DGA,2018-01,52.36,-0.42,2,\n",
    )
    load(
        empty,
        "spb",
        "site_id,date,light_db,heavy2_db,heavy3_db\na,2020-01,78,82,85\nr,2020-06,80.5,84.5,87.5\n",
    )
    row = queensland.spbi_corrections(empty, ["standard"], "DGA").set_index("surface").loc["OGA"]
    assert row[["age_years", "correction_db"]].tolist() == pytest.approx([2, -2.5])
    with pytest.raises(InputError, match="no SPBI surveys of the reference"):
        queensland.spbi_corrections(empty, reference="HRA")


def test_the_headline_counts_extrapolated_and_simulated_sites(empty):
    sites = "".join(
        f"{name},{name},A1,NB,10mm,{laid},52,-1,0,{provenance}\n"
        for name, laid, provenance in [("old", "2018-06", "imported"), ("new", "2023-06", "imported")]
    )
    load(empty, "sites", SITE + sites)
    load(empty, "spb", RSI + "old,2019-06,-6,imported\nold,2024-06,-4,imported\nnew,2024-06,-6,imported\n")

    def headline(year, modelled):
        return overview.sites_finding(
            overview.sites_on_map(empty, year, modelled=modelled), year, modelled=modelled
        )

    # The oldest survey is at six years. In 2027 the two sites are nine and four.
    assert headline(2027, True).endswith("beyond any surveyed on their type: 1.")
    assert "beyond" not in headline(2027, False) + headline(2023, True)
    assert "Simulated" not in headline(2027, True)
    load(empty, "sites", SITE + "made-up,Made up,A1,SB,10mm,2023-06,52,-1,0,simulated\n")
    assert "Simulated sites among these: 1." in headline(2024, False)

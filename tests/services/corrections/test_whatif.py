"""The whatif and crtn commands. Values are from PPR485, the Queensland study, or equation 6.1 by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pavenoise.core.errors import InputError
from pavenoise.core.text import signed
from pavenoise.figures.corrections.whatif import correction_chart
from pavenoise.services.ageing import forecast
from pavenoise.services.corrections import whatif
from pavenoise.services.schemes.schemes import resurfacing_scheme
from pavenoise.surfaces.surfacing import Surfacing
from pavenoise.wording.corrections import assessment_paragraph, correction_sentence

CRTN = "crtn --heavy-pct 18.5 --speed 104 --distance 5.675 --height 1.2"


@pytest.fixture
def shipped(example_file, monkeypatch):
    """Read in place, so that the forecast is fitted once."""
    monkeypatch.setenv("PAVENOISE_DB", str(example_file))


def methods(cli, arguments):
    rows = cli("whatif", "--opening", 2030, *arguments.split(), "--format", "json").rows
    return {row["method"]: row for row in rows}


@pytest.mark.parametrize(
    ("arguments", "method", "expected"),
    [
        ("--surface generic --laid 2026", "ppr485", (-3.7, -1.45)),
        ("--surface generic --laid 2026", "recommended", (-3.7, -3.5)),
        # Equation 6.1 by hand. It lies through 2030, ages no further than 10 years, and is renewed in 2031.
        ("--surface generic --laid 2020", "ppr485", (-1.0, -3.7)),
        ("--surface 14mm --laid 2005", "ppr485", (-1.0, -3.7)),
        ("--surface 14mm --laid 2005 --rsi -2 --measured 2012", "ppr485", (-0.65, -3.7)),
        ("--surface 14mm --laid 2005 --rsi 1 --measured 2025", "ppr485", (1.0, -3.7)),
        ("--surface generic --laid 2020 --renewed 2030", "ppr485", (-5.5, -3.25)),
        ("--surface generic --laid 2020 --renewed 2030", "ha213", (-3.5, -3.5)),
        ("--surface generic --laid 2020 --renewed 2028 --no-renew", "ppr485", (-4.6, 2.15)),
        ("--surface generic --laid 2000 --renewed 2012", "ppr485", (-1.0, -3.7)),
        ("--surface generic --laid 2026 --renewed 2040", "ppr485", (-3.7, -3.25)),
        ("--surface generic --laid 2026 --no-renew", "ppr485", (-3.7, 3.05)),
        ("--surface 10mm --laid 2026 --rsi -6 --measured 2027", "ppr485", (-4.65, -1.45)),
        ("--surface 10mm --laid 2030", "fitted", (-6.66, -4.275)),
        ("--surface 10mm --laid 2026 --set ha213_existing_year15_db=-2.5", "ha213", (-2.5, -2.5)),
        ("--surface 10mm --laid 2026 --speed 74", "fitted", (-1, -1)),
        ("--surface hra --laid 2020", "la111", (-0.5, -0.5)),
        ("--surface HRA --laid 2020 --life 30", "fitted", (1.31, 4.32)),
        ("--surface EAC --laid 2020", "ha213", (None, None)),
        ("--surface EAC --laid 2020 --texture-mm 3", "ha213", (4.77, 4.77)),
        ("--surface porous --laid 2020 --speed 50", "ha213", (-3.5, -3.5)),
        ("--surface Quietex --low-noise --laid 2030", "ppr485", (-5.5, -3.25)),
        ("--surface OGA --laid 2025 --life 12", "queensland", (-1.35, 1.5)),
        ("--surface SMA --laid 2030 --no-renew", "queensland", (None, None)),
    ],
)
def test_corrections(shipped, cli, arguments, method, expected):
    row = methods(cli, arguments)[method]
    assert (row["opening_db"], row["year15_db"]) == pytest.approx(expected, abs=0.01)


def test_years_beyond_the_evidence_and_thin_lines_are_marked(shipped, cli):
    rows = methods(cli, "--surface 6mm --laid 2028 --life 9")
    assert {name for name, row in rows.items() if row["year15_beyond_evidence"]} == {"fitted", "forecast"}
    assert not any(row["opening_beyond_evidence"] for row in rows.values())
    assert "cannot be told from zero" in rows["fitted"]["note"]
    assert (
        "to be renewed in 2031" in cli("whatif", "--surface", "10mm", "--laid", 2005, "--opening", 2030).err
    )


@pytest.mark.parametrize(
    ("arguments", "method"),
    [
        ("--surface 14mm --laid 2026", "ppr485"),
        ("--surface HRA --laid 2026", "recommended"),
        ("--surface EAC --laid 2026", "forecast"),
        ("--surface concrete --laid 2026", "la111"),
        ("--surface OGA --laid 2026", "queensland"),
    ],
)
def test_one_method_is_advised(shipped, cli, arguments, method):
    assert [name for name, row in methods(cli, arguments).items() if row["advised"]] == [method]


def test_an_overdue_surface_is_as_loud_as_when_the_evidence_ended_under_every_method(shipped, cli):
    older, old = (methods(cli, f"--surface 14mm --laid {laid}") for laid in (2000, 2010))
    assert [row["opening_db"] for row in older.values()] == [row["opening_db"] for row in old.values()]


def test_a_site_keeps_its_own_level_until_it_is_renewed(example):
    kept = whatif.site_surfacing(example, "thrapston-1")
    # Its survey of 2009 is excluded.
    assert (kept.laid, kept.measured, kept.rsi_db) == pytest.approx((2006, 2008, -3.8), abs=0.1)
    options = whatif.replacements(example, kept, 2010, ["14mm"])
    yearly = whatif.corrections(example, options, 2010)[1].set_index(["option", "method", "year"])[
        "correction_db"
    ]
    on_the_map = forecast.sites_in_year(example, 2012).set_index("site_id").loc["thrapston-1", "rsi_db"]
    assert yearly["Keep", "forecast", 2012] == pytest.approx(on_the_map)
    assert yearly["Keep", "forecast", 2016] == pytest.approx(yearly["New 14mm", "forecast", 2010])
    with pytest.raises(InputError, match="cannot be compared"):
        whatif.replacements(example, kept, 2010, ["OGA"])


@pytest.mark.parametrize("fixture", ["example", "empty"])
def test_every_surface_has_a_sentence_and_a_chart(request, fixture):
    ws = request.getfixturevalue(fixture)
    for surface in whatif.evidence(ws).surfaces():
        surfacing = Surfacing(surface, 2026)
        summary, yearly = whatif.corrections(ws, {"Keep": surfacing}, 2030)
        case, advised = whatif.correction_case(ws, surfacing, 2030), summary[summary["advised"]].iloc[0]
        assert "in 2030" in correction_sentence(case, "it")
        ends = advised[["opening_db", "year15_db"]]
        words = assessment_paragraph(case, "it")
        assert bool(words) == ends.notna().all()
        assert not words or all(f"{signed(level)} dB in the" in words for level in ends)
        assert ("dense graded" in correction_chart(yearly).layout.yaxis.title.text) == surfacing.in_queensland


@given(st.integers(1, 30), st.none() | st.integers(2000, 2040))
def test_age_rises_by_a_year_or_restarts_and_never_before_a_measurement(life, measured):
    surfacing = Surfacing("10mm", 2000, life, rsi_db=measured and -4.0, measured=measured)
    ages, age = [], -1
    for year in range(2000, 2080):
        age = 0 if age + 1 >= life and year > (measured or 0) else age + 1
        ages.append(age)
    assert surfacing.age_years(np.arange(2000, 2080)).tolist() == ages


def test_crtn_gives_the_report_s_first_prediction(cli):
    [row] = cli(*CRTN.split(), "--flow-1h", 3096, "--surface-db", 0.5, "--format", "json").rows
    assert (row["la10_db"], row["surface_db"], row["facade_db"]) == pytest.approx((84.9, 0.5, 0), abs=0.05)
    assert "flow is under 50" in cli(*CRTN.split(), "--flow-1h", 40).err


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("whatif --opening 2030 --surface 10mm --laid 2031", 1, "after the opening year"),
        ("whatif --opening 2030 --surface tarmac --laid 2020", 1, "not a known surface"),
        (
            "whatif --opening 2030 --surface 10mm --laid 2020 --life 0",
            1,
            "life_years must be from 1 to 100, not 0",
        ),
        ("whatif --opening 2030 --surface 10mm --laid 2020 --rsi -5", 1, "give both"),
        (
            "whatif --opening 2030 --surface 10mm --laid 2020 --rsi -5 --measured 2019",
            1,
            "measured must be from 2020 to 2200, not 2019",
        ),
        ("whatif --opening 2030 --site havant-1 --set la111_hra=1", 1, "Did you mean la111_hra_db"),
        ("whatif --opening 2030", 2, "--site"),
        (CRTN, 2, "--flow-1h"),
        (CRTN + " --flow-1h 900 --barrier-height 2", 2, "together"),
        (CRTN + " --flow-1h 900 --soft-ground 50", 1, "soft_ground_share is 50"),
    ],
)
def test_refusals(shipped, cli, arguments, code, message):
    outcome = cli(*arguments.split())
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err


@pytest.mark.parametrize(("renewed", "laid"), [(None, [2015, 2030]), (2028, [2015, 2028, 2030])])
def test_a_starting_scheme_lists_a_stated_renewal(renewed, laid):
    kept = Surfacing("14mm", 2015, rsi_db=-3.0, measured=2018, renewed=renewed)
    traffic = {"flow_18h": 20_000, "heavy_pct": 10, "speed_kmh": 100}
    surfaces = resurfacing_scheme("Trial", 2030, kept, "10mm", traffic, 30, 20).surfaces
    assert surfaces["laid"].tolist() == laid
    assert surfaces["rsi_db"].count() == 1


def test_the_paragraph_gives_the_advised_values_their_source_and_the_renewal(example):
    # Equation 6.1 by hand: −5.5 + 0.45 × 4, and 9 years after the renewal of 2036, −5.5 + 0.45 × 9.
    case = whatif.correction_case(example, Surfacing("generic", 2026), 2030)
    assert correction_sentence(case, "it") == "For it, use −3.7 dB in 2030 and −1.5 dB in 2045."
    words = assessment_paragraph(case, "it")
    for part in (
        "PPR485 (Muirhead",
        "renewed like for like in 2036,",
        "4 years old at opening and 9 years old",
        "advises −3.5",
    ):
        assert part in words
    assert "extrapolation" not in words
    run_on = whatif.correction_case(example, Surfacing("generic", 2026, renew=False), 2030)
    assert "left in place" in assessment_paragraph(run_on, "it")
    assert "age in 2045, so that is an extrapolation" in assessment_paragraph(run_on, "it")
    slow = assessment_paragraph(whatif.correction_case(example, Surfacing("generic", 2026), 2030, 50), "it")
    assert "−1.0 dB in the opening year" in slow
    assert "PPR485" not in slow

"""Jobs, nights, long rows and contracts. Expected values are worked by hand from the levels given."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pavenoise.acoustics.conformity.contracts import PRESETS, Contract
from pavenoise.acoustics.conformity.jobs import job_verdicts
from pavenoise.acoustics.conformity.sections import ConformitySettings, CpxSegments, Evidence, judge
from pavenoise.acoustics.conformity.validity import EvidenceSettings
from pavenoise.core.errors import InputError
from tests.acoustics.conformity.test_sections import sections, surface, survey


def assessed(cpx, *surfaces, contract=None, evidence=None, **chosen):
    cpx = pd.concat(cpx) if isinstance(cpx, list) else cpx
    laid = pd.DataFrame(surfaces).assign(contract=int(contract is not None))
    evidence = Evidence(EvidenceSettings(**evidence or {}))
    contracts = [contract] if contract else []
    return judge(CpxSegments.from_table(cpx), laid, ConformitySettings(**chosen), contracts, evidence)


def jobs(*arguments, columns=("verdict",), **options):
    return job_verdicts(assessed(*arguments, **options), 50)[list(columns)].values.tolist()


def rows_of(length_m, starts_m, level_db=99.0):
    rows = survey(starts_m, level_db)
    return rows.assign(end_m=rows["start_m"] + length_m)


@pytest.mark.parametrize(
    ("second", "count"),
    [
        ({}, 1),
        ({"start_m": 251}, 1),
        ({"lane": "1"}, 1),
        ({"product": "HUSH  10"}, 1),
        ({"start_m": 260}, 2),
        ({"product": "Other"}, 2),
        ({"surface": "14mm"}, 2),
        ({"laid": "2020-07"}, 2),
        ({"label_cpx_db": 98.7}, 2),
    ],
)
def test_which_rows_make_one_job(second, count):
    later = surface(250, 500, product="Hush 10") | second
    assert len(jobs(survey(lane="1"), surface(0, 250, product="Hush 10"), later)) == count


def test_rows_laid_on_successive_nights_are_joined_if_asked():
    laid = surface(0, 250, laid="2020-06-10"), surface(250, 500, laid="2020-06-11")
    assert len(jobs(survey(), *laid)) == 2
    assert jobs(survey(), *laid, evidence={"laying_days": 3}, columns=["laid"]) == [["2020-06-11"]]


def test_a_partly_surveyed_job_is_incomplete_unless_it_fails():
    columns = ["verdict", "surveyed_pct", "failed_m"]
    for level_db, expected in ((99, ["incomplete", 30, 0]), (101, ["fail", 30, 200])):
        assert jobs(survey(range(0, 300, 20), level_db), surface(0, 1000), columns=columns) == [expected]


def test_a_job_is_not_passed_on_one_side_of_a_later_patch():
    laid = surface(0, 1000), surface(400, 600, laid="2021-01", surface="HRA")
    assert jobs(survey(range(0, 400, 20)), *laid, columns=["verdict", "surveyed_pct"]) == [["incomplete", 50]]


def test_a_job_too_short_for_a_section_does_not_pass_and_running_on_is_no_survey():
    laid = surface(0, 160), surface(160, 900, surface="14mm")
    [(verdict, note)] = jobs(survey(range(0, 200, 20)), *laid, columns=["verdict", "note"])
    assert (verdict, note[:9]) == ("incomplete", "too short")


@pytest.mark.parametrize(
    ("from_m", "date", "expected"),
    [
        (260, "2021-06-08", ["pass"]),
        (220, "2021-06-02", ["pass"]),
        (260, "2021-06-09", ["incomplete", "incomplete"]),
        (260, "2021-06", ["incomplete", "incomplete"]),
        (0, "2021-06-02", ["incomplete", "pass"]),
    ],
)
def test_nights_that_continue_one_another_are_joined_and_repeats_are_not(from_m, date, expected):
    nights = [survey(range(from_m, 500, 20), date=date), survey(range(0, 260, 20), date="2021-06-01")]
    assert sorted(verdict for (verdict,) in jobs(nights, surface())) == expected


def test_a_later_night_fills_a_gap_and_is_averaged_where_it_overlaps():
    first = survey(range(0, 260, 20), 99.0, date="2021-06-01")
    nights = [
        first.assign(valid=first["start_m"] != 220),
        survey(range(220, 500, 20), 100.0, date="2021-06-02"),
    ]
    rows = assessed(nights, surface()).sections
    assert rows.loc[rows["start_m"] == 160, "cpx_db"].tolist() == [pytest.approx((3 * 99 + 100 + 99.5) / 5)]


def test_nights_either_side_of_a_resurfacing_stay_apart():
    nights = [survey(range(0, 500, 20), date="2021-06-01"), survey(range(500, 1000, 20), date="2021-06-05")]
    laid = surface(0, 1000), surface(500, 1000, laid="2021-06-03", label_cpx_db=96.0)
    assert jobs(nights, *laid, columns=["date", "verdict"])[-1] == ["2021-06-05", "fail"]


@pytest.mark.parametrize(
    ("laid", "surveyed", "verdict"),
    [
        ([{"lane": "1"}, {"lane": "2"}], {}, "pass"),
        ([{"lane": "1"}, {"lane": "2", "label_cpx_db": 96.0}], {}, "incomplete"),
        ([{}, {"lane": "2", "laid": "2021-01"}], {}, "incomplete"),
        ([{"direction": ""}, {"laid": "2021-01", "label_cpx_db": 96.0}], {"direction": ""}, "incomplete"),
    ],
)
def test_a_survey_that_does_not_say_where_it_drove_passes_only_where_that_is_all_one(laid, surveyed, verdict):
    assert jobs(survey(**surveyed), *(surface(**each) for each in laid)) == [[verdict]]


@pytest.mark.parametrize(
    ("cpx", "expected"),
    [
        (
            rows_of(100, range(0, 500, 100), [105, 99, 101, 99, 105]),
            [(100, "pass"), (200, "fail"), (300, "pass")],
        ),
        (rows_of(100, [0, 100, 300, 400]), [(100, "pass"), (200, "incomplete"), (300, "pass")]),
        (
            rows_of(50, range(0, 500, 50), [99, 99, 101.4, *[99] * 7]),
            [(50, "fail"), (150, "pass"), (250, "pass"), (350, "pass")],
        ),
        (rows_of(200, [0, 200]), [(200, "incomplete"), (300, "incomplete")]),
        (
            pd.concat([rows_of(100, [0, 100, 237, 337], [99, 99, 101, 99]), rows_of(37, [200])]),
            [(100, "pass"), (237, "fail"), (337, "pass")],
        ),
    ],
)
def test_longer_rows_are_judged_where_their_lengths_allow(cpx, expected):
    assert sections(assessed(cpx, surface()).sections) == expected


@pytest.mark.parametrize(
    ("levels_db", "verdict"),
    [([95, 94, 94, 94, 93], "pass"), ([94.1] * 5, "fail"), ([95.1, 94, 94, 94, 92.9], "fail")],
)
def test_eu_core_at_three_years(levels_db, verdict):
    """90 dB at 50 km/h, 3 more after laying, and then 1 on the mean and 2 on a segment."""
    cpx = survey(range(60, 160, 20), levels_db, date="2023-06", tyre="P1", ref_speed_kmh=50.0)
    columns = ["verdict", "limit_db", "segment_limit_db"]
    assert jobs(cpx, surface(0, 220), contract=PRESETS["eu-core"], columns=columns) == [[verdict, 94, 95]]


@pytest.mark.parametrize(
    ("test", "verdict", "said"),
    [
        ({"date": "2020-06-20"}, "invalid", "test window"),
        ({"date": "2020-07-20"}, "fail", ""),
        ({"date": "2021-06-10"}, "pass", "within the contract's 12 weeks"),
        ({"date": "2025-06-10"}, "pass", ""),
        ({"date": "2025-07-10"}, "no label", "warranty of 5 years has ended"),
        ({"tyre": "H1"}, "no label", "tyre H1"),
        ({"ref_speed_kmh": 80.0}, "no label", "about 96.6 dB"),
    ],
)
def test_a_contracts_windows_warranty_tyre_and_speeds(test, verdict, said):
    cpx = survey(level_db=92.0, **{"tyre": "P1", "ref_speed_kmh": 50.0} | test)
    [row] = jobs(cpx, surface(laid="2020-06-10"), contract=PRESETS["eu-core"], columns=["verdict", "note"])
    assert row[0] == verdict
    assert said in row[1]


def test_the_limit_by_steps_by_the_year_and_with_an_allowance():
    contract = Contract("c", label_margin_db=0.5, steps_db=((2, 1.0),), db_per_year=0.2, tolerance_db=1)
    cpx = [survey(date=date) for date in ("2022-05", "2022-06")]
    # 98.6 + 0.5 + 1, then 0.2 and 0.1 for each of 23/12 and 2 years, and the step.
    assert jobs(cpx, surface(), contract=contract, ageing_db_per_year=0.1, columns=["limit_db"]) == [
        [100.7],
        [101.7],
    ]


def test_a_lots_mean_and_a_loud_segment_in_the_remainder():
    levels_db = np.where(np.arange(0, 500, 20) == 400, 103.0, 99.0)
    lot = assessed(survey(level_db=levels_db), surface(), contract=Contract("c", mean_length_m=None)).sections
    assert lot.loc[1, ["start_m", "end_m", "cpx_db"]].tolist() == [60, 440, pytest.approx(99 + 4 / 19)]
    strict = Contract("c", segment_excess_db=3)
    assert jobs(survey(level_db=levels_db), surface(), contract=strict, columns=["verdict", "failed_m"]) == [
        ["fail", 80]
    ]
    assert jobs(rows_of(100, range(0, 500, 100)), surface(), contract=strict) == [["incomplete"]]


def test_close_and_no_longer_new_are_notes_that_change_no_verdict():
    columns = ["verdict", "close", "note"]
    assert jobs(survey(level_db=99.3), surface(), columns=columns) == [["pass", False, ""]]
    [[verdict, close, note]] = jobs(survey(level_db=99.4, date="2028-06"), surface(), columns=columns)
    assert (verdict, close, "no longer new" in note) == ("pass", True, True)


@pytest.mark.parametrize(
    "terms", [{"steps_db": ((1, 99),)}, {"limits_db": ((80, 96), (80, 97))}, {"segment_excess_db": 1}]
)
def test_terms_that_cannot_be_meant_are_refused(terms):
    with pytest.raises(InputError):
        Contract("c", **terms)


@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_untidy_100_m_means_each_get_their_own_verdict(seed):
    """Rows restart, go missing and cross a joint. The reference is a plain loop over them."""
    rng = np.random.default_rng(seed)
    lengths_m = rng.choice([100, 37, 63], 20, p=[0.9, 0.05, 0.05])
    starts_m = np.cumsum(lengths_m) - lengths_m + rng.integers(0, 100)
    cpx = rows_of(lengths_m, starts_m, rng.choice([99.0, 101.0], 20))[rng.random(20) > 0.1]
    joint_m = int(rng.integers(300, 1500))
    rows = assessed(cpx, surface(0, joint_m), surface(joint_m, 1900, product="other")).sections
    expected = [
        (row.start_m, "pass" if row.cpx_db == 99 else "fail")
        for row in cpx.itertuples()
        if row.end_m - row.start_m == 100
        and any(low + 50 <= row.start_m <= high - 150 for low, high in ((0, joint_m), (joint_m, 1900)))
    ]
    alone = rows[rows["verdict"].isin(["pass", "fail"]) & rows["start_m"].isin(starts_m[lengths_m == 100])]
    assert sections(alone) == expected
    assert (rows["start_m"].to_numpy()[1:] >= rows["end_m"].to_numpy()[:-1]).all()

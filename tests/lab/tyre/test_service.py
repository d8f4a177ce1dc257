"""The cache, the queue of solves, the tables and the command."""

import time
from dataclasses import replace

import numpy as np
import pytest

from pavenoise.core.errors import InputError
from pavenoise.lab.tyre.case import PorousRoad
from pavenoise.lab.tyre.materials import Materials
from pavenoise.services.tyre import cache as tyre_cache
from pavenoise.services.tyre import results as tyres
from pavenoise.services.tyre.jobs import BusyError, Solver

COARSE = ("--panel-mm", 120, "--shell-mm", 25, "--step-hz", 5, "--top-hz", 250, "--format", "json")


def keep(*results):
    for result in results:
        tyre_cache.save(result, tyre_cache.result_path(result.case))


def ending(solver, case):
    deadline = time.monotonic() + 300
    while (status := solver.status(case)) and status.state in ("waiting", "running"):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return status


def test_a_result_comes_back_whole_and_only_for_its_own_case(dual):
    keep(dual)
    again = tyre_cache.load(replace(dual.case, pressure_kpa=724))
    for part in ("footprint", "modes", "spectra", "field"):
        np.testing.assert_equal(vars(getattr(again, part)), vars(getattr(dual, part)))
    for change in ({"road": PorousRoad()}, {"spacing_mm": 311}, {"materials": Materials(land_ratio=0.7)}):
        other = replace(dual.case, **change)
        assert tyre_cache.load(other) is None
        assert tyre_cache.case_from_text(tyre_cache.case_text(other)) == other


@pytest.mark.parametrize("length", [0, 5, 5000])
def test_a_damaged_result_is_a_miss(dual, length):
    keep(dual)
    path = tyre_cache.result_path(dual.case)
    path.write_bytes(path.read_bytes()[:length])
    assert tyre_cache.load(dual.case) is None


def test_the_cache_is_bounded(dual, wide, cache, monkeypatch):
    monkeypatch.setattr(tyre_cache, "MAX_RESULTS", 1)
    keep(dual, wide)
    assert len(list(cache.iterdir())) == 1


def test_a_cache_folder_that_cannot_be_made_gives_way_to_a_temporary_one(dual, write, monkeypatch):
    monkeypatch.setenv("PAVENOISE_CACHE", str(write("a file", "in-the-way")))
    keep(dual)
    assert tyre_cache.load(dual.case).modes.count == dual.modes.count


def test_solves_run_one_at_a_time_in_another_process_and_refusals_come_back(wide):
    solver, flattened = Solver(), replace(wide.case, load_kn=100, pressure_kpa=100)
    solver.request([wide.case, flattened], "one")
    solver.request([wide.case], "two")
    assert solver.status(wide.case).state == "running"
    assert solver.status(flattened).message == "Waiting, with 1 ahead"
    assert ending(solver, wide.case) is None
    assert tyre_cache.load(wide.case).spectra.total_db() == pytest.approx(wide.spectra.total_db(), abs=0.02)
    refusal = ending(solver, flattened)
    assert refusal.state == "refused"
    assert "would flatten" in refusal.message
    solver.request([wide.case], "one")
    assert solver.status(wide.case) is None


def test_a_viewer_holds_only_their_latest_request_and_the_queue_is_bounded(wide_case):
    solver = Solver(at_once=0, queue_length=3)
    a, b, c, d = (replace(wide_case, load_kn=load) for load in (10, 11, 12, 13))
    solver.request([a, b], "one")
    solver.request([b], "two")
    solver.request([c, d], "one")
    assert [solver.status(case) is not None for case in (a, b, c, d)] == [False, True, True, True]
    with pytest.raises(BusyError):
        solver.request([a], "three")
    with pytest.raises(InputError, match="memory"):
        solver.request([replace(a, resolution=replace(a.resolution, panel_mm=2))], "two")


def test_an_abandoned_solve_is_stopped_and_makes_way(dual_case, wide_case):
    solver, flattened = Solver(), replace(wide_case, load_kn=100, pressure_kpa=100)
    solver.request([dual_case], "one")
    solver.request([flattened], "one")
    assert ending(solver, flattened).state == "refused"
    assert solver.status(dual_case) is None
    assert tyre_cache.load(dual_case) is None


def test_an_overdue_solve_is_stopped(wide_case):
    solver = Solver(time_limit_s=0.001)
    solver.request([wide_case], "one")
    assert "stopped after" in ending(solver, wide_case).message
    assert tyre_cache.load(wide_case) is None


def scaled(result, factors, **change):
    spectra = replace(result.spectra, pressure_pa=result.spectra.pressure_pa * factors)
    return replace(result, case=replace(result.case, **change), spectra=spectra)


def test_differences_and_their_sentence(wide):
    # Twice the pressure is 6.02 dB.
    pair = scaled(wide, 2, spacing_mm=500)
    table = tyres.difference_table(pair, wide)
    for column in ("difference_db", "below_200_hz_db", "above_200_hz_db"):
        assert table[column].to_list() == pytest.approx([6.0206] * 5)
    assert table["same_force_db"].to_list() == pytest.approx([0] * 5)
    assert "paper_difference_db" not in table
    assert "Dual 445/50R22.5 is 6.0 dB louder than Single" in tyres.verdict(pair, wide)
    assert "as loud if the dual's tyres share" in tyres.verdict(pair, wide)
    assert "6.0 dB quieter than" in tyres.verdict(wide, pair)
    assert "(A) is as loud as" in tyres.verdict(wide, wide)
    assert "from 6.0 dB quieter to 20.0 dB louder" in tyres.verdict(scaled(wide, [0.5, 1, 1, 1, 10]), wide)
    louder = replace(pair, field=replace(wide.field, plan_db=wide.field.plan_db + 3))
    assert "3.0 dB louder than" in tyres.field_verdict(louder, wide, 0, plan=True)


def test_the_paper_is_quoted_only_for_its_own_tyres(dual, wide):
    theirs = replace(dual, case=tyres.PAPER_DUAL), replace(wide, case=tyres.PAPER_WIDE)
    # Its Table 2, row less row.
    assert tyres.difference_table(*theirs)["paper_difference_db"].to_list() == [7.3, 7.6, 8.0, 9.7, 8.6]
    assert tyres.paper_table(*theirs)["paper"][0] == "7.3 to 9.7"
    for pair in (theirs[::-1], (dual, wide)):
        with pytest.raises(InputError, match="only on its own"):
            tyres.paper_table(*pair)


def test_agreement_with_the_paper_follows_the_figures(wide):
    base = replace(wide, case=tyres.PAPER_WIDE)

    def agreement(factor):
        return tyres.paper_table(replace(scaled(wide, factor), case=tyres.PAPER_DUAL), base)["agreement"]

    # Against the paper's 9.7 dB at microphone 4, twice the pressure is 6.0 dB, and 0.9 of it is −0.9 dB.
    assert agreement(2)[:3].to_list() == ["agrees in sign; up to 3.7 dB apart", "agrees", "differs"]
    assert agreement(0.9)[:3].to_list() == ["differs in sign; up to 10.6 dB apart", "differs", "agrees"]


def test_the_command_solves_and_keeps(cli, dual):
    outcome = cli("lab", "tyre", "--size", "275/80R22.5", "--dual", *COARSE)
    assert [row["microphone"] for row in outcome.rows] == [1, 2, 3, 4, 5]
    assert [row["level_db"] for row in outcome.rows] == pytest.approx(dual.spectra.total_db(), abs=0.01)
    assert "not roadside" in outcome.err
    assert tyre_cache.load(dual.case) is not None


def test_the_commands_tables(cli, dual, wide):
    keep(dual, wide)

    def rows(*options):
        return cli("lab", "tyre", "--dual", *options, *COARSE).rows

    difference = [row["difference_db"] for row in rows("--against", "445/50R22.5")]
    assert difference == pytest.approx(dual.spectra.total_db() - wide.spectra.total_db())
    assert [row["frequency_hz"] for row in rows("--table", "spectrum")] == list(range(10, 251, 5))
    assert [row["kind"] for row in rows("--table", "modes")][:3] == ["lateral", "lateral", "torsional"]
    summary = rows("--table", "summary")[0]
    assert rows("--table", "deflection")[-1] == {
        key: summary[key] for key in ("tyre_load_kn", "deflection_mm")
    }
    peak_kpa = max(row["stress_kpa"] for row in rows("--table", "footprint"))
    assert peak_kpa == pytest.approx(724 * summary["peak_stress_ratio"])
    assert rows("--table", "materials", "--material", "loss_factor=0.3")[2]["value"] == 0.3


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        (["--size", "big"], 1, "not a metric radial tyre size"),
        (["--against", "big"], 1, "not a metric radial tyre size"),
        (["--panel-mm", 100], 1, "too coarse"),
        (["--panel-mm", 4], 1, "GB of memory"),
        (["--ground", "porous", "--porosity", 0.5], 1, "porosity"),
        (["--porosity", 0.2], 2, "need --ground porous"),
        (["--material", "loss_factor"], 2, "NAME=VALUE"),
        (["--against", "445/50R22.5", "--table", "modes"], 2, "leave out --table"),
    ],
)
def test_the_command_refuses(cli, options, code, message):
    outcome = cli("lab", "tyre", *options)
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err

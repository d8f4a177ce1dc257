"""A scheme from programme to road. A section is 2 lane-km at 50,000 each, with a life of 10."""

from dataclasses import replace

import pytest

from pavenoise import InputError, Plan, Treatment, Valuation, plan_programme
from pavenoise.core.dates import this_year
from pavenoise.core.errors import ReadOnlyError
from pavenoise.services.data.clashes import ChangedMeanwhileError
from pavenoise.services.programme import commitments as kept
from pavenoise.services.programme import files, planning
from pavenoise.store.history import undo
from tests.services.planning_cases import add, network, surface

NOW = this_year()
PLAN = Plan(NOW + 1, (1e6,) * 5)
WHOLE_LIFE = Valuation((Treatment("Plain", "14mm", 50_000, 10, -2.0, 0.0),), "km-db", basis="whole-life")


@pytest.fixture
def ws(empty):
    """E0 and E1 fall due next year, and E3 two years later."""
    years = (NOW - 9, NOW - 9, NOW - 2, NOW - 7)
    laid = [surface(1000 * n, 1000 * (n + 1), "14mm", f"{year}-06") for n, year in enumerate(years)]
    return add(empty, network=network(4, ["EB"]), surfaces=laid)


def works(ws, valuation=WHOLE_LIFE):
    rows = plan_programme(ws, PLAN, valuation).works
    return list(rows[["section_id", "year", "reason", "cost"]].itertuples(index=False, name=None))


def commit(ws, date=f"{NOW + 1}-06"):
    return kept.commit_scheme(ws, plan_programme(ws, PLAN, WHOLE_LIFE), 1, date)


def test_the_next_programme_keeps_a_committed_scheme_and_then_knows_it_is_laid(ws):
    later = ("E3", NOW + 3, "due", 100_000)
    assert works(ws) == [("E0", NOW + 1, "due", 100_000), ("E1", NOW + 1, "due", 100_000), later]
    start, before = planning.first_year(ws, whole_life=True), plan_programme(ws, PLAN, WHOLE_LIFE)
    commit(ws)
    committed = [(name, NOW + 1, "committed", 0) for name in ("E0", "E1")]
    assert works(ws) == [*committed, later]
    assert [row for row in works(ws, replace(WHOLE_LIFE, basis="quiet")) if row[0] < "E2"] == committed
    assert planning.first_year(ws, whole_life=True) == start
    assert kept.committed_costs(ws, False) == {NOW + 1: 200_000}
    assert kept.committed_costs(ws, False, listed_in=before) == {}
    after = plan_programme(ws, PLAN, WHOLE_LIFE)
    assert kept.committed_costs(ws, False, listed_in=after) == {NOW + 1: 200_000}

    kept.move_commitment(ws, *kept.commitments(ws, False), f"{NOW + 2}-09")
    assert works(ws)[:2] == [(name, NOW + 2, "committed", 0) for name in ("E0", "E1")]
    assert kept.committed_costs(ws, False) == {NOW + 2: 200_000}

    kept.record_as_laid(ws, *kept.commitments(ws, False), f"{NOW}-01", "SMA 8")
    assert works(ws) == [later]
    assert kept.commitments(ws, False) == []
    assert ws.read("surfaces", ["start_m", "end_m", "laid"], surface="SMA 8").values.tolist() == [
        [0, 2000, f"{NOW}-01"]
    ]
    undo(ws)
    kept.withdraw_commitment(ws, *kept.commitments(ws, False))
    assert works(ws)[0] == ("E0", NOW + 1, "due", 100_000)
    assert not ws.holds("documents")


def test_one_whose_date_has_come_waits_to_be_confirmed(ws, monkeypatch):
    commit(ws)
    monkeypatch.setattr(kept, "today", lambda: f"{NOW + 1}-08-01")
    assert [each.is_overdue for each in kept.commitments(ws, False)] == [True]


def test_a_future_surface_from_a_file_is_a_commitment_too(ws):
    add(ws, surfaces=[surface(at, at + 500, "6mm", f"{NOW + 2}-05") for at in (0, 500, 3000)])
    found = [(each.place, each.cost) for each in kept.commitments(ws, False)]
    assert found == [("A1 EB, 0/0 to 1/0", None), ("A1 EB, 3/0 to 3/5", None)]


def test_what_cannot_be_so_is_refused(ws):
    files.save_programme(ws, "Old", plan_programme(ws, PLAN, WHOLE_LIFE))
    with pytest.raises(InputError, match="still to come"):
        commit(ws, f"{NOW - 1}-06")
    with pytest.raises(ReadOnlyError):
        commit(replace(ws, may_edit=False))
    commit(ws)
    with pytest.raises(InputError, match="on record there already"):
        kept.commit_scheme(ws, files.load_programme(ws, "Old"), 1, f"{NOW + 2}-06")
    with pytest.raises(InputError, match="no scheme 1 to commit"):
        commit(ws)
    [seen] = kept.commitments(ws, False)
    with pytest.raises(InputError, match="cannot be in the future"):
        kept.record_as_laid(ws, seen, seen.date)
    kept.move_commitment(ws, seen, f"{NOW + 2}-06")
    with pytest.raises(ChangedMeanwhileError):
        kept.record_as_laid(ws, seen, f"{NOW}-01")


def test_a_simulated_scheme_stays_simulated(example):
    programme = plan_programme(example, Plan(NOW + 1, (2e6,)), Valuation(basis="quiet"))
    scheme = kept.open_schemes(programme).iloc[0]
    kept.commit_scheme(example, programme, scheme["scheme"], f"{NOW + 1}-06")
    assert set(example.counts()["provenance"]) == {"published", "simulated"}
    again = plan_programme(example, programme.plan, Valuation(basis="quiet")).works
    chosen = programme.works[programme.works["scheme"] == scheme["scheme"]]
    assert set(again.loc[again["reason"] == "committed", "section_id"]) >= set(chosen["section_id"])

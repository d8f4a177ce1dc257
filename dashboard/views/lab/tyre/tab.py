"""The Tyre tab: ask for two solves, wait without holding anyone up, and show them."""

import uuid
from collections.abc import Sequence

import streamlit as st

from parts.text import caution, guarded, headline, literal
from pavenoise.lab.tyre.case import Case
from pavenoise.lab.tyre.cost import require_affordable
from pavenoise.services.tyre import cache as tyre_cache
from pavenoise.services.tyre import results as tyres
from pavenoise.services.tyre.jobs import SOLVER, Status
from views.lab.mixes.shared import controls_and_results
from views.lab.tyre import results as tyre_results
from views.lab.tyre.inputs import tyre_inputs


def render() -> None:
    controls, results = controls_and_results()
    with controls:
        checked = tyre_inputs()
    with results, guarded():
        cases = checked()
        for flag in dict.fromkeys(flag for case in cases for flag in case.flags):
            caution(literal(flag.message))
        # Read before the cache, so that a solve that ends in between is seen in one or the other.
        statuses = [SOLVER.status(case) for case in cases]
        first, second = (tyre_cache.load(case) for case in cases)
        if first and second:
            tyre_results.render(first, second)
            return
        named = zip(tyres.names(*cases), statuses, (first, second), strict=True)
        _unsolved(cases, {name: status for name, status, result in named if result is None})


def _in_hand(status: Status | None) -> bool:
    return status is not None and status.state in ("waiting", "running")


def _unsolved(cases: tuple[Case, Case], statuses: dict[str, Status | None]) -> None:
    for case in cases:
        require_affordable(case)
    ended = {name: status for name, status in statuses.items() if status and not _in_hand(status)}
    for name, status in ended.items():
        st.error(literal(f"{name}: {status.message}"))
    if any(status.state == "refused" for status in ended.values()):
        return
    one, other = tyres.names(*cases)
    comparison = f"{one} with {other} on {tyres.road_name(cases[0])}"
    # The opening comparison starts by itself. Any other waits, as inputs are changed one at a time.
    opening = cases == (tyres.PAPER_DUAL, tyres.PAPER_WIDE) and not ended
    if not opening and not all(map(_in_hand, statuses.values())):
        offer = st.empty()
        with offer.container():
            headline(f"Ready to compare {comparison}.")
            if not st.button("Try again" if ended else "Solve", type="primary"):
                st.caption("Set everything first: solving takes about a minute, and the result is kept.")
                return
        offer.empty()
    SOLVER.request(cases, st.session_state.setdefault("tyre-viewer", uuid.uuid4().hex))
    headline(f"Comparing {comparison}…")
    _progress(list(zip((one, other), cases, strict=True)))
    st.caption("You can use the other pages meanwhile. The result is kept, and will be here when you return.")


@st.fragment(run_every=1)
def _progress(cases: Sequence[tuple[str, Case]]) -> None:
    statuses = {name: SOLVER.status(case) for name, case in cases}
    known = [status for status in statuses.values() if status]
    if not known or not all(map(_in_hand, known)):
        st.rerun()
    for name, status in statuses.items():
        st.progress(
            status.share if status else 1.0, literal(f"{name}: {status.message if status else 'Done'}")
        )

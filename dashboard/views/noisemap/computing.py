"""Bringing a map up to date: at once if that is little work, and otherwise when an editor says so."""

import streamlit as st

from parts.text import guarded, headline, literal
from pavenoise.services.noisemap import jobs
from pavenoise.services.noisemap.maps import NoiseMap


def is_ready(noise: NoiseMap) -> bool:
    """If not, this has said why."""
    with st.spinner("Laying out the buildings", show_time=True):
        waiting = noise.to_compute()
    if not waiting:
        return True
    job = jobs.latest_job(noise.ws)
    if job and job.running:
        headline("The noise map is being computed. You can leave this page, and it will carry on.")
        _progress(noise, job)
        return False
    if noise.is_small(waiting):
        with st.spinner("Computing the map", show_time=True):
            noise.compute()
        return True
    total = len(noise.layout.xy)
    part = "has not been computed yet" if waiting == total else "is unfinished, or its data have changed"
    headline(f"The noise map {part}: up to {waiting:,} of its {total:,} receivers are still to do.")
    if job and job.failure:
        st.error(literal(job.failure))
    if not noise.ws.may_edit:
        st.info("You are a viewer here. Once an editor has computed the map, you can explore it.")
    elif st.button("Compute the map", type="primary"):
        jobs.start(noise)
        st.rerun()
    else:
        st.caption("A town takes some minutes, once. It can be stopped, and goes on from where it was.")
    return False


@st.fragment(run_every=1)
def _progress(noise: NoiseMap, job: jobs.Job) -> None:
    if not job.running:
        st.rerun()
    with guarded():
        work = job.work
        st.progress(min(work.done / max(work.total, 1), 1.0), f"{work.done:,} of {work.total:,} receivers")
        if noise.ws.may_edit and st.button("Stop", disabled=work.stop.is_set()):
            jobs.stop(noise.ws)

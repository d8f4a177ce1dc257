"""How well routes calibrated on one marker post a kilometre place the other posts.

Run with `python -m benchmarks.place_posts`.
"""

import numpy as np
import pandas as pd

from benchmarks.place_data import NETWORK_FILE, POSTS_FILE, england, hampshire_posts, skip_without
from pavenoise.network.routes import build_routes


def errors_m(sections, posts: pd.DataFrame, known: pd.Series) -> pd.DataFrame:
    """Calibrate on the known posts, then locate the rest from their road and GPS position alone."""
    routes = build_routes(sections, posts[known])
    rest = posts[~known].reset_index(drop=True)
    found = routes.locate(rest["lat"], rest["lon"], road=rest["road"])
    return rest.assign(error_m=(found["chainage_m"] - rest["chainage_m"]).abs(), located=found["located"])


def report(name: str, tested: pd.DataFrame) -> None:
    # A post that could not be located counts as an unlimited error, not as missing.
    errors = tested["error_m"].fillna(np.inf)
    median, p95 = np.percentile(errors, [50, 95], method="higher")
    print(
        f"{name:<46}{len(tested):>6}{(~tested['located']).sum():>12}{median:>10.1f}{p95:>10.1f}"
        f"{(errors > 40).mean():>11.1%}"
    )


def main() -> None:
    skip_without(NETWORK_FILE, POSTS_FILE)
    sections, posts = england(), hampshire_posts()
    sections = sections[sections["road"].isin(posts["road"])]
    flagged = build_routes(sections, posts).posts["misplaced"]
    posts = posts.assign(flagged=flagged)[posts["carriageway"].isin(["A", "B"])]
    absent = ~posts["road"].isin(sections["road"])
    print(f"{len(posts)} main carriageway posts; {flagged.sum()} flagged as misplaced when all are given.")
    print(
        f"Left out: {absent.sum()} on roads not in the network ({', '.join(posts['road'][absent].unique())})."
    )
    posts = posts[~absent]
    whole_km = posts["chainage_m"] % 1000 == 0
    print(f"\n{'Calibrated on':<46}{'posts':>6}{'not located':>12}{'median m':>10}{'95 % m':>10}  over 40 m")
    tested = errors_m(sections, posts, whole_km)
    report("x/0 of each carriageway", tested)
    report("  the same, without flagged posts", tested[~tested["flagged"]])
    report("x/5 of each carriageway", errors_m(sections, posts, posts["chainage_m"] % 1000 == 500))
    report(
        "x/0 of carriageway A, for both", errors_m(sections, posts, whole_km & (posts["carriageway"] == "A"))
    )
    print("\nBy road, on x/0 of each carriageway")
    for road, group in tested.groupby("road"):
        report(str(road), group)
    print("\nTargets: median under 10 m, 95th percentile under 40 m.")


if __name__ == "__main__":
    main()

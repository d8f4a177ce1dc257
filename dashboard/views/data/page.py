"""Data: how do I get my surveys in, and results out?"""

from functools import partial

from hosting.session import workspace
from parts import links, report
from parts.text import headline
from pavenoise.kinds.registry import KINDS
from pavenoise.reports.network import network_report
from pavenoise.store.workspace import Workspace
from views.data import history, importing, products, raw, records


@report.reported("Data", ("passby", "cpx"))
def render() -> None:
    ws = workspace()
    headline(_holdings(ws))
    panels = {
        "import": ("How do I bring data in?", partial(importing.show, ws)),
        "records": (
            "Browse, correct and export" if ws.may_edit else "Browse and export",
            partial(records.show, ws),
        ),
        "passby": ("Pass-by logs", partial(raw.passby_logs, ws)),
        "runs": ("Raw CPX runs", partial(raw.cpx_runs, ws)),
        "products": ("Which products and settings?", partial(products.show, ws)),
        "history": ("What has changed?", partial(history.show, ws)),
    }
    if not ws.may_edit:
        panels["import"] = panels.pop("import")
    links.tabs("tab", panels, {"What is on record?": ("records", "passby", "runs")})
    # The other tabs list records and changes, which the exports are for.
    has_results = links.get("tab") in (["passby"], ["runs"])
    report.offer("The network and its data", partial(network_report, ws), covers_page=not has_results)


def _holdings(ws: Workspace) -> str:
    counts = ws.counts()
    totals = counts[counts["table"].isin([*KINDS, "cpx_runs"])].groupby("provenance")["records"].sum()
    if totals.empty:
        return "The workspace is empty. Three files are enough to start."
    parts = [f"{totals.get(name, 0):,} {name}" for name in ("imported", "published", "simulated")]
    return f"The workspace holds {parts[0]}, {parts[1]} and {parts[2]} records."

"""Checks of new rows against what the workspace holds already."""

import difflib
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pavenoise.core.dates import whole_months
from pavenoise.core.provenance import REAL
from pavenoise.ingest.repeats import key_codes, repeat_numbers
from pavenoise.ingest.table import Checked
from pavenoise.network.routes import MAX_OFFSET_M
from pavenoise.services.measurement.surveys import surfaces_at_sites
from pavenoise.services.network.place import routes
from pavenoise.services.surfaces.catalogue import catalogue, match_notes
from pavenoise.store.schema import TABLES, TEXT
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import name_key
from pavenoise.surfaces.types import alias_keys

# Surfaces that meet may be recorded a little into one another.
JOINT_SLACK_M = 1.0


def whole_records(name: str, table: Checked) -> pd.DataFrame:
    """The rows with all of the stored table's columns, and plain text in place of categories."""
    return pd.DataFrame(
        {
            column: table.texts(column).astype("str") if sql_type == TEXT else table.frame.get(column, np.nan)
            for column, sql_type in TABLES[name].columns.items()
        },
        index=table.frame.index,
    )


def use_stored_spellings(ws: Workspace, kind: str, table: Checked) -> None:
    """Keep one surface from becoming two by its spelling, and a month by a spreadsheet making it the 1st."""
    frame = table.frame
    if "surface" in frame:
        stored = [
            name for held in ("sites", "surfaces") for name in ws.distinct(held, ["surface"])["surface"]
        ]
        spelling = {
            name_key(name): name for name in reversed([*stored, *frame["surface"].value_counts().index])
        }
        frame["surface"] = frame["surface"].map(lambda name: spelling[name_key(name)]).astype("category")
    if "road" in frame and frame["road"].cat.categories.str.contains(r"\d").any():
        _use_stored_road_names(ws, table)
    owner = "site_id" if "site_id" in frame else "road"
    for column in {"date", "laid"} & set(frame):
        if owner in frame and frame[column].cat.categories.str.fullmatch(r"\d+-\d+-01").any():
            stored = pd.MultiIndex.from_frame(ws.distinct(kind, [owner, column])[[owner, column]])
            if (stored.get_level_values(column).str.len() == 7).any():
                dates = frame[column].astype("str")
                months = dates.mask(dates.str.len() == 10, dates.str.removesuffix("-01"))
                is_month = pd.MultiIndex.from_arrays([frame[owner], months]).isin(stored)
                is_day = pd.MultiIndex.from_arrays([frame[owner], dates]).isin(stored)
                frame[column] = dates.mask(is_month & ~is_day, months).astype("category")


def _use_stored_road_names(ws: Workspace, table: Checked) -> None:
    """I-95, I 95 and I95 are one road, and so are N201 and N 201."""

    def key(name: str) -> str:
        return re.sub(r"(?<=[^\W\d])[ \-_.]*0*(?=\d)", "", name)

    names = table.frame["road"].cat.categories
    stored = [
        name
        for held in ("network", "surfaces", "cpx", "posts")
        for name in ws.distinct(held, ["road"])["road"]
    ]
    spelling = {key(name): name for name in reversed([*stored, *names])}
    respelt = {
        name: spelling[key(name)] for name in names if name not in stored and spelling[key(name)] != name
    }
    if respelt:
        table.frame["road"] = table.frame["road"].map(lambda name: respelt.get(name, name)).astype("category")
        told = ", ".join(f"{name} as {own}" for name, own in list(respelt.items())[:5])
        table.notes.append(f"Roads were stored under one spelling: {told}.")


def check_against_workspace(ws: Workspace, kind: str, table: Checked) -> None:
    if kind in ("spb", "passby", "roadside"):
        _surveys_follow_their_surface(ws, table)
    elif kind == "sites":
        _sites_precede_their_surveys(ws, table)
        _note_sites_off_their_road(ws, table)
    elif kind == "surfaces":
        _surfaces_do_not_overlap(ws, table)
    elif kind == "products":
        _products_have_their_own_names(ws, table)
    elif kind == "receptors":
        # Flats share a position, and each counts.
        table.frame["repeat"] = repeat_numbers(table.frame, ["lat", "lon"])


def notes_on_surfaces(ws: Workspace, kind: str, tables: Sequence[Checked]) -> list[str]:
    if kind not in ("sites", "surfaces", "products"):
        return []
    records = pd.concat([whole_records(kind, table)[~table.bad] for table in tables], ignore_index=True)
    records = catalogue(ws).described(records) if kind == "surfaces" else records
    return match_notes(ws, records["product" if kind == "products" else "surface"].unique())


def _products_have_their_own_names(ws: Workspace, table: Checked) -> None:
    """A name or alias that two products claim would give a surface either's life and label."""
    new, stored = whole_records("products", table), ws.read("products")
    spelling = {name_key(name): name for name in reversed([*stored["product"], *new["product"]])}
    new["product"] = [spelling[name_key(name)] for name in new["product"]]
    table.frame["product"] = new["product"].astype("category")
    owners: dict[str, str] = {}
    for row in stored[~stored["product"].isin(new["product"])].itertuples():
        owners |= dict.fromkeys({name_key(row.product), *alias_keys(row.aliases)}, row.product)
    rivals = {}
    for row in new.itertuples():
        for key in {name_key(row.product), *alias_keys(row.aliases)}:
            if owners.setdefault(key, row.product) != row.product:
                rivals[row.Index] = f"One of its names is {owners[key]}'s too. Give each name to one product."
    table.reject(new.index.isin(rivals), "aliases", rivals.__getitem__)


def _surveys_follow_their_surface(ws: Workspace, table: Checked) -> None:
    first_laid = surfaces_at_sites(ws).groupby("site_id")["laid"].first()
    site_ids = table.frame["site_id"].astype("str")
    known = {site_id.casefold(): site_id for site_id in first_laid.index}
    hints: dict[str, str] = {}

    def unknown(at: int) -> str:
        site_id = site_ids[at]
        if site_id not in hints and len(hints) < 50:
            alike = difflib.get_close_matches(site_id.casefold(), known, 1, 0.8)
            hints[site_id] = f", though there is “{known[alike[0]]}”" if alike else ""
        return (
            f"There is no site “{site_id}”{hints.get(site_id, '')}. Import the site first, or correct this."
        )

    table.reject(
        table.has("site_id") & ~site_ids.isin(first_laid.index), "site_id", unknown, even_if_bad=True
    )
    laid = site_ids.map(first_laid)
    table.reject(
        whole_months(laid, table.frame["date"]) < 0,
        "date",
        lambda at: (
            f"The survey, {table.frame['date'][at]}, is dated before its surface was laid, {laid[at]}. "
            "Correct the date, or import the earlier surface first."
        ),
        even_if_bad=True,
    )


def _sites_precede_their_surveys(ws: Workspace, table: Checked) -> None:
    sites = whole_records("sites", table)
    dated = pd.concat(ws.read(kind, ["site_id", "date"]) for kind in ("spb", "roadside"))
    first_survey = sites["site_id"].map(dated.groupby("site_id")["date"].min())
    if first_survey.notna().any():
        first_laid = sites["site_id"].map(surfaces_at_sites(ws, sites).groupby("site_id")["laid"].first())
        table.reject(
            whole_months(first_laid, first_survey) < 0,
            "laid",
            lambda at: (
                f"The site was surveyed in {first_survey[at]}, before this date. "
                "If it has been resurfaced, import a surfaces record or give it a new site_id."
            ),
        )


def _note_sites_off_their_road(ws: Workspace, table: Checked) -> None:
    if ws.distinct("network", ["road"], provenance=REAL).empty:
        return
    roads = table.frame["road"].astype("str")
    offset_m = routes(ws).locate(table.numbers("lat"), table.numbers("lon"), road=roads)["offset_m"]
    table.note(
        offset_m > MAX_OFFSET_M, f"the site lies over {MAX_OFFSET_M:g} m from its road in the network."
    )


def _surfaces_do_not_overlap(ws: Workspace, table: Checked) -> None:
    """A later surface covers an earlier one, but of two laid together nobody can say which lies on top."""
    key = list(TABLES["surfaces"].key)
    new = whole_records("surfaces", table)[~table.bad]
    stored = ws.read("surfaces", road=sorted(set(new["road"])))
    both = pd.concat([new.assign(position=new.index), stored.assign(position=-1)], ignore_index=True)
    both["simulated"] = both["provenance"] == "simulated"
    both = both[(both["position"] >= 0) | ~both.duplicated([*key, "simulated"])].reset_index(drop=True)
    both["group"] = key_codes(both, ["road", "direction", "link", "lane", "laid", "simulated"])
    # One surface has a row for each of its labels.
    lengths = both.drop_duplicates(["group", "start_m", "end_m", "surface"]).sort_values(["group", "start_m"])
    before = lengths["end_m"].groupby(lengths["group"]).cummax().groupby(lengths["group"]).shift()
    after = lengths["start_m"].groupby(lengths["group"]).shift(-1)
    overlaps = (lengths["start_m"] < before - JOINT_SLACK_M) | (lengths["end_m"] > after + JOINT_SLACK_M)
    faulty = both.merge(lengths.loc[overlaps, ["group", "start_m", "end_m", "surface"]])["position"]
    table.reject(
        table.frame.index.isin(faulty),
        "start_m",
        "The surface overlaps another laid on the same date, in the file or the workspace. "
        "Correct the chainages or the date, or give each its lane.",
    )

"""Cores' effective flow resistivity against the tyre noise where they were cut (Biligiri and Kaloush, 8)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from pavenoise.acoustics.ageing.relations import FEWEST_SITES, fit_relation
from pavenoise.conventions.writing import speed
from pavenoise.core.dates import decimal_year, whole_months
from pavenoise.core.provenance import REAL
from pavenoise.core.text import counted, signed
from pavenoise.ingest.fields import Field
from pavenoise.ingest.readers.reading import Source
from pavenoise.ingest.table import Checked
from pavenoise.kinds import common
from pavenoise.services.ageing.relations import REACH_MONTHS
from pavenoise.services.mixes.files import Tell, read_tables, refuse_problems
from pavenoise.services.mixes.uploads import SPECIMENS, specimens_in
from pavenoise.services.surfaces.catalogue import laid_surfaces
from pavenoise.store.near_sites import means_near
from pavenoise.store.workspace import Workspace

TEMPLATE = "sample,mix,site,height_mm,pulse_time_us,density_kg_m3,cpx_db,obsi_db,speed_kmh,tyre\n"
# Half a segment, since trial sections are short.
REACH_M = 10
_METHODS = {"cpx_db": "CPX", "obsi_db": "OBSI"}
_PLACE = ["road", "direction", "link", "lane"]
CORES = replace(
    SPECIMENS,
    fields=(
        *SPECIMENS.fields,
        Field("site", "text", "", synonyms="site id,section,test section,section id,location"),
        common.cpx_level("cpx_db", "", synonyms="cpx level,lcpx,cpx index,close proximity level"),
        common.cpx_level("obsi_db", "", synonyms="obsi level,sound intensity,sound intensity level"),
        common.number("speed_kmh", "km/h", 20, 140, "", synonyms="ref speed,reference speed,test speed"),
        Field("tyre", "text", "", synonyms="tire,test tyre,test tire", tidy=str.upper),
        *(common.ROAD, common.DIRECTION, common.LINK, common.LANE),
        common.chainage("chainage_m", "", "", "ch,marker post,mp"),
        replace(common.DATE, required=False, synonyms="date cut,date cored,cored,coring date"),
    ),
    needs=(*SPECIMENS.needs, "cpx_db | obsi_db | road chainage_m date"),
)
PAIR_COLUMNS = [
    "measure",
    "place",
    "mix",
    "cores",
    "efr_cgs_rayls",
    "level_db",
    "method",
    "speed_kmh",
    "tyre",
]
_FIT_COLUMNS = ["measure", "places", "cores", "db_per_1000_rayls", "slope_low", "slope_high", "r_squared"]
_FIT_COLUMNS += ["residual_sd_db", "intercept_db", "r", "method", "speed_kmh", "tyre"]


def read_pairs(source: Source, workspace: Callable[[], Workspace], tell: Tell | None = None) -> pd.DataFrame:
    """One row a place and ``measure``: the mean EFR of its cores, and its level.

    A core with a place and no CPX level takes those of the workspace, which is opened only then.
    """
    tables = read_tables(CORES, source, tell)
    read = [_cores_in(table) for table in tables]
    refuse_problems(tables)
    cores = pd.concat(read, ignore_index=True).rename_axis("core").reset_index()
    levels = [
        cores[cores[column].notna()].assign(method=method, level_db=cores[column].dropna())
        for column, method in _METHODS.items()
    ]
    placed = cores[
        cores["cpx_db"].isna() & cores["chainage_m"].notna() & (cores[["road", "date"]] != "").all(axis=1)
    ]
    if len(placed):
        levels.append(_surveyed(workspace(), placed))
    rows = pd.concat(levels, ignore_index=True)
    if tell and (unpaired := cores.loc[~cores["core"].isin(rows["core"]), "sample"].tolist()):
        tell(
            f"Left out, with no level: {', '.join(unpaired[:10])}{' and more' * (len(unpaired) > 10)}. A "
            "core "
            "needs cpx_db or obsi_db, or the road, direction, chainage and date of a place whose surface "
            "has a "
            f"CPX survey within {REACH_MONTHS} months."
        )
    return _by_place(rows)


def _cores_in(table: Checked) -> pd.DataFrame:
    specimens = specimens_in(table)
    rows = pd.DataFrame(
        {name: table.texts(name).astype("str") for name in ("mix", "site", "tyre", "date", *_PLACE)}
        | {name: table.numbers(name) for name in (*_METHODS, "speed_kmh", "chainage_m")}
    )[~table.bad]
    return rows.assign(
        sample=[each.sample for each in specimens],
        efr_cgs_rayls=[each.core.efr_cgs_rayls for each in specimens],
    )


def _surveyed(ws: Workspace, cores: pd.DataFrame) -> pd.DataFrame:
    """Each core with the nearest survey in time for each tyre and speed, unless it was resurfaced between."""
    places = cores.assign(site_id=cores["core"])
    near = means_near(ws, "cpx", "cpx_db", ["ref_speed_kmh", "tyre"], places, REACH_M)
    near = near.set_axis(["core", "surveyed", "speed_kmh", "tyre", "level_db"], axis="columns")
    if near.empty:
        return cores.iloc[:0]
    pairs = cores.drop(columns=["speed_kmh", "tyre"]).merge(near, on="core").assign(method="CPX")
    pairs = pairs[np.abs(whole_months(pairs["date"], pairs["surveyed"])) <= REACH_MONTHS]
    laid = laid_surfaces(ws, road=sorted(set(cores["road"])), provenance=REAL)
    works = pairs.reset_index(names="pair").merge(laid, on=["road", "link"], suffixes=("", "_laid"))
    cut, driven = (whole_months(works["laid"], works[name]) >= 0 for name in ("date", "surveyed"))
    between = works[
        (cut != driven)
        & works["chainage_m"].between(works["start_m"], works["end_m"], inclusive="left")
        & ((works["direction_laid"] == "") | (works["direction_laid"] == works["direction"]))
        & ((works["lane_laid"] == "") | (works["lane_laid"] == works["lane"].replace("", "1")))
    ]
    pairs = pairs.drop(index=between["pair"])
    gap = np.abs(decimal_year(pairs["date"]) - decimal_year(pairs["surveyed"]))
    return (
        pairs.iloc[np.argsort(gap, kind="stable")].drop_duplicates(["core", "speed_kmh", "tyre"]).sort_index()
    )


def _by_place(rows: pd.DataFrame) -> pd.DataFrame:
    """Cores that share one reading are one piece of evidence: those of a site, or of a mix at one level."""
    if rows.empty:
        return pd.DataFrame(columns=PAIR_COLUMNS)
    speeds = [f" at {speed(kmh)}" if kmh > 0 else "" for kmh in rows["speed_kmh"]]
    rows["measure"] = rows["method"] + speeds + [tyre and f", tyre {tyre}" for tyre in rows["tyre"]]
    named = rows["site"].mask(rows["site"] == "", rows["mix"].mask(rows["mix"] == "", rows["road"]))
    named = named.mask(named == "", rows["sample"])
    rows["place"] = named.groupby(named.str.casefold().str.split().str.join("")).transform("first")
    reading = (
        rows[["level_db"]]
        .assign(length=rows["chainage_m"] // 100)
        .fillna(0)
        .astype("str")
        .agg(" ".join, axis=1)
    )
    reading = reading.where(rows["site"] == "", "")
    places = rows.groupby(["measure", "place", "date", reading.rename("reading")], sort=False).agg(
        **{name: (name, "first") for name in ("mix", "method", "speed_kmh", "tyre")},
        cores=("core", "size"),
        efr_cgs_rayls=("efr_cgs_rayls", "mean"),
        level_db=("level_db", "mean"),
    )
    return places.reset_index()[PAIR_COLUMNS]


def fit_table(pairs: pd.DataFrame) -> pd.DataFrame:
    """A line for each method, speed and tyre, with its slope's 95 % interval. They are never pooled."""
    rows = []
    for _, own in pairs.groupby("measure", sort=False):
        row = own.iloc[0].to_dict() | {"places": len(own), "cores": own["cores"].sum()}
        if line := fit_relation(own["efr_cgs_rayls"] / 1000, own["level_db"], own.index):
            row |= {
                name: getattr(line, name)
                for name in ("slope_low", "slope_high", "residual_sd_db", "intercept_db")
            }
            row |= {
                "db_per_1000_rayls": line.slope,
                "r": line.correlation.r,
                "r_squared": line.correlation.r**2,
            }
        rows.append(row)
    return pd.DataFrame(rows, columns=_FIT_COLUMNS)


def fit_verdict(fit: pd.Series) -> str:
    """Of a row of ``fit_table``."""
    places = counted(fit["places"], "place")
    if pd.isna(fit["r"]):
        return (
            f"{fit['measure']}: {places} can give no line. It takes {FEWEST_SITES} that differ in EFR and "
            "level."
        )
    slope = f"{signed(fit['db_per_1000_rayls'])} dB for each 1,000 cgs rayls"
    slope += f" (95 %: {signed(fit['slope_low'])} to {signed(fit['slope_high'])}; R² {fit['r_squared']:.2f})"
    if fit["slope_low"] <= 0 <= fit["slope_high"]:
        return f"Over {places}, the cores' EFR shows no clear relation with {fit['measure']}: {slope}."
    return (
        f"Over {places}, {fit['measure']} {'rises' if fit['r'] > 0 else 'falls'} with the cores' EFR: "
        f"{slope}."
    )

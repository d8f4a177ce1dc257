"""Programmes saved, compared and exported, and the tables that a user gives to make one."""

import json
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pavenoise.core.errors import InputError
from pavenoise.core.text import amount, pounds
from pavenoise.ingest.checking import checked_table
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.readers.reading import Source
from pavenoise.ingest.writing import json_text, xlsx_bytes
from pavenoise.planning.priorities.options import MAX_LIFE_YEARS, Plan, Treatment, Valuation
from pavenoise.services.network import place
from pavenoise.services.programme.result import Programme
from pavenoise.store import documents
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.names import surface_name
from pavenoise.surfaces.types import BY_NAME, Catalogue

KIND = "programme"
MONEY_COLUMNS = ["from_lden_db", "pounds_per_db"]
_TABLES = ("works", "by_year", "outlook", "backlog", "scheme_notes")
_COMPARED = [
    *("start", "years", "budget", "cost", "sections", "schemes", "lane_km", "benefit", "joint_benefit"),
    *("worst_first_benefit", "gap_pct", "measure", "unit", "discount_pct", "basis"),
    *("extra_cost", "backlog_lane_km", "provenance"),
]
_TREATMENTS = Kind(
    "treatments",
    "Treatments",
    (
        Field("name", "text", "The treatment's name", synonyms="treatment"),
        Field(
            "surface", "text", "Its surface type or product", synonyms="surface type, product", required=True
        ),
        Field("cost_per_lane_km", "number", "In the workspace's currency", synonyms="cost", low=1, high=1e8),
        Field("life_years", "number", "Its life", synonyms="life", low=1, high=MAX_LIFE_YEARS),
        Field("rsi_db", "number", "Its RSI when new", synonyms="rsi", low=-15, high=10),
        Field("ageing_db_per_year", "number", "How fast it gets louder", synonyms="ageing", low=0, high=2),
        Field(
            "min_speed_kmh", "number", "It is barred on slower roads", synonyms="min speed", low=0, high=200
        ),
        Field(
            "max_speed_kmh", "number", "It is barred on faster roads", synonyms="max speed", low=0, high=200
        ),
        Field(
            "barred_on",
            "text",
            "Classes of road, parted by semicolons",
            synonyms="barred, not on, barred classes",
        ),
    ),
)
_MONEY = Kind(
    "money",
    "The value of a decibel",
    (
        Field(
            "from_lden_db", "number", "Where a band starts", "", "lden, from, from db", True, low=0, high=120
        ),
        Field(
            "pounds_per_db", "number", "For a dwelling and a year", "", "pounds, value", True, low=0, high=1e6
        ),
    ),
)


def treatment_table(treatments: Sequence[Treatment]) -> pd.DataFrame:
    blank = ("rsi_db", "ageing_db_per_year", "min_speed_kmh", "max_speed_kmh")
    return pd.DataFrame(map(asdict, treatments)).astype(dict.fromkeys(blank, float))


def treatments_from(table: pd.DataFrame, known: Catalogue = BY_NAME) -> tuple[Treatment, ...]:
    """From rows as `treatment_table` gives them. A treatment without a name takes its surface's, and one of
    a `known` product may leave its cost and life to that."""
    treatments = []
    for number, row in enumerate(table.to_dict("records"), start=1):
        given = {name: value for name, value in row.items() if not pd.isna(value) and str(value).strip()}
        if not given:
            continue
        if (product := known[str(given.get("surface", ""))]).source == "product":
            given = {"life_years": product.life_years, "cost_per_lane_km": product.cost_per_lane_km} | given
        if missing := [
            name for name in ("surface", "cost_per_lane_km", "life_years") if given.get(name) is None
        ]:
            raise InputError(f"Treatment {number} has no {missing[0]}. Fill it in, or delete the row.")
        given["surface"] = surface_name(given["surface"])
        given["name"] = given.get("name", given["surface"]).strip()
        treatments.append(Treatment(**given))
    return tuple(treatments)


def read_treatments(source: Source, known: Catalogue = BY_NAME) -> tuple[Treatment, ...]:
    return treatments_from(checked_table(_TREATMENTS, source), known)


def money_from(table: pd.DataFrame) -> tuple[tuple[float, float], ...]:
    bands = table[MONEY_COLUMNS].astype(float).dropna(how="all")
    if bands.isna().any(axis=None):
        raise InputError("Every money band needs both an Lden and its value per decibel. Fill in the blank.")
    return tuple(map(tuple, bands.to_numpy().tolist()))


def read_money(source: Source) -> tuple[tuple[float, float], ...]:
    return money_from(checked_table(_MONEY, source))


def save_programme(ws: Workspace, name: str, programme: Programme) -> None:
    """Keep its settings and its results, replacing any of that name."""
    tables = {title: table for title in _TABLES if (table := getattr(programme, title)) is not None}
    body = {
        "plan": asdict(programme.plan),
        "valuation": asdict(programme.valuation),
        "simulated": programme.simulated,
        "summary": programme.summary,
        "notes": programme.notes,
        "types": {title: table.dtypes.astype(str).to_dict() for title, table in tables.items()},
        "rows": {
            title: [list(row.values()) for row in json.loads(json_text(t))] for title, t in tables.items()
        },
    }
    provenance = "simulated" if programme.simulated else "imported"
    documents.save_document(ws, KIND, name.strip(), json.dumps(body), provenance)


def saved_names(ws: Workspace) -> list[str]:
    return list(ws.distinct("documents", ["name"], kind=KIND)["name"])


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def load_programme(ws: Workspace, name: str) -> Programme:
    def load() -> Programme:
        text = documents.load_document(ws, KIND, name)
        if text is None:
            raise InputError(
                f"There is no programme named {name}. Saved: {', '.join(saved_names(ws)) or 'none'}."
            )
        body = json.loads(text)
        plan, valuation = ({k: _tuples(v) for k, v in body[part].items()} for part in ("plan", "valuation"))
        valuation["treatments"] = tuple(Treatment(**each) for each in valuation["treatments"])
        tables = {
            title: pd.DataFrame(body["rows"][title], columns=list(types)).astype(types)
            for title, types in body["types"].items()
        }
        return Programme(
            Plan(**plan),
            Valuation(**valuation),
            body["simulated"],
            body["summary"],
            notes=body["notes"],
            name=name,
            **tables,
        )

    return ws.cached(("saved programme", name), ["documents"], load)


def delete_programme(ws: Workspace, name: str) -> None:
    documents.delete_document(ws, KIND, name)


def comparison(programmes: Sequence[Programme]) -> pd.DataFrame:
    """One row for each."""
    return pd.DataFrame(
        ({"name": each.name, "basis": each.valuation.basis_name} | each.summary for each in programmes),
        columns=["name", *_COMPARED],
    )


def incomparable(programmes: Sequence[Programme]) -> str:
    """Why their benefits cannot be set side by side; blank if they can."""
    traits: dict[str, set[Any]] = {
        "data": {each.simulated for each in programmes},
        "engine": {each.valuation.engine for each in programmes},
        "basis": {each.valuation.basis_name for each in programmes},
        "appraisal period": {each.summary.get("period_years") for each in programmes} - {None},
        "measure of benefit": {
            (each.summary["measure"], each.valuation.area_weight, each.valuation.money) for each in programmes
        },
        "discount rate": {each.valuation.discount_pct for each in programmes},
        "first year, to which benefit is discounted": {each.plan.start for each in programmes},
    }
    differing = [trait for trait, values in traits.items() if len(values) > 1]
    return f"Their benefits are not on one scale: they differ in {' and '.join(differing)}." * bool(differing)


def comparison_headline(programmes: Sequence[Programme]) -> str:
    if why := incomparable(programmes):
        return why
    ordered = sorted(programmes, key=lambda each: each.summary["benefit"])
    most, least = (
        f"{amount(each.summary['benefit'])}{{}} for {pounds(each.summary['cost'])}"
        for each in (ordered[-1], ordered[0])
    )
    unit = " " + ordered[0].summary["unit"]
    return (
        f"{ordered[-1].name} saves the most, {most.format(unit)}; {ordered[0].name} saves {least.format('')}."
    )


def differences(first: Programme, second: Programme) -> pd.DataFrame:
    """The sections that the two treat differently."""
    columns = ["section_id", "road", "provenance", "year", "treatment"]
    # A section's first work is set beside its first, and its second beside its second.
    one, other = (
        each.works[columns].assign(turn=each.works.groupby("section_id").cumcount())
        for each in (first, second)
    )
    both = one.merge(other, "outer", [*columns[:3], "turn"], suffixes=("_first", "_second")).drop(
        columns="turn"
    )
    both = both[
        (both["year_first"] != both["year_second"]) | (both["treatment_first"] != both["treatment_second"])
    ]
    both = both.astype({"year_first": "Int64", "year_second": "Int64"})
    return both[[*both.columns.drop("provenance"), "provenance"]].reset_index(drop=True)


def work_shapes(ws: Workspace, programme: Programme) -> np.ndarray:
    """Each work's line or site in EPSG:4326; None if the workspace has none of that name."""
    sites, sections = ws.read("sites"), place.sections(ws, programme.simulated)
    shapes = dict(
        zip(sites["site_id"], shapely.points(sites[["lon", "lat"]].to_numpy(dtype=float)), strict=True)
    )
    shapes |= dict(zip(sections["section_id"], sections["geometry"], strict=True))
    return np.array([shapes.get(name) for name in programme.works["section_id"]], dtype=object)


def programme_tables(programme: Programme) -> dict[str, pd.DataFrame]:
    """Everything about it, under the titles of a workbook's sheets."""
    plan = programme.plan
    rules = [(name, "forced in", year) for name, year in plan.forced]
    rules += [(name, "kept out", None) for name in plan.excluded]
    facts = programme.summary | {
        "area_weight": programme.valuation.area_weight,
        "min_age_years": plan.min_age_years,
        "least_scheme_m": plan.least_scheme_m,
        "roads": ", ".join(plan.roads) or "all",
    }
    tables = {
        "Notes": pd.DataFrame({"note": [programme.headline, programme.quality, *programme.notes]}),
        "Summary": pd.DataFrame([{"name": programme.name} | facts]),
        "By year": programme.by_year,
        "Schemes": programme.schemes,
        "Sections": programme.works,
        "Outlook": programme.outlook,
        "Treatments": treatment_table(programme.valuation.treatments),
    }
    optional = {
        "Backlog": pd.DataFrame() if programme.backlog is None else programme.backlog,
        "Forced and kept out": pd.DataFrame(rules, columns=["section_id", "rule", "year"]).astype(
            {"year": "Int64"}
        ),
        "Money": pd.DataFrame(programme.valuation.money, columns=MONEY_COLUMNS),
    }
    return tables | {title: table for title, table in optional.items() if len(table)}


def programme_xlsx(programme: Programme) -> bytes:
    return xlsx_bytes(programme_tables(programme))


def programme_gpkg(ws: Workspace, programme: Programme) -> bytes:
    """A GeoPackage with the layers `sections` and `schemes`."""
    works = gpd.GeoDataFrame(programme.works, geometry=gpd.GeoSeries(work_shapes(ws, programme), crs=4326))
    joined = [_joined(shapes.dropna().to_numpy()) for _, shapes in works.groupby("scheme")["geometry"]]
    schemes = gpd.GeoDataFrame(programme.schemes, geometry=gpd.GeoSeries(joined, crs=4326))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "programme.gpkg"
        for layer, table in (("sections", works), ("schemes", schemes)):
            table.assign(benefit_unit=programme.summary["unit"]).to_file(
                path, layer=layer, promote_to_multi=True
            )
        return path.read_bytes()


def _joined(shapes: np.ndarray) -> Any:
    return (
        shapely.multilinestrings(shapely.get_parts(shapes)) if len(shapes) > 1 else next(iter(shapes), None)
    )


def write_programme(ws: Workspace, programme: Programme, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".xlsx", ".gpkg"):
        raise InputError(f"A programme cannot be written as {path.name}. End the name in .xlsx or .gpkg.")
    path.write_bytes(programme_xlsx(programme) if suffix == ".xlsx" else programme_gpkg(ws, programme))


def named(programme: Programme, name: str) -> Programme:
    return replace(programme, name=name)

"""Schemes: saved in the workspace, assessed on its evidence, and compared."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.core.resources import data_path
from pavenoise.planning.schemes.assessment import Assessment, assess
from pavenoise.planning.schemes.file import MAX_FILE_BYTES, build_scheme, parse_scheme, scheme_text
from pavenoise.planning.schemes.levels import SchemeModel
from pavenoise.planning.schemes.tables import DO_SOMETHING, TABLES, Scheme
from pavenoise.propagation.engine import CNOSSOS, CRTN, engine_named
from pavenoise.services.corrections.whatif import evidence
from pavenoise.services.noisemap.maps import MAP_TABLES
from pavenoise.services.schemes.lden import with_lden
from pavenoise.services.schemes.placing import placed
from pavenoise.store import documents
from pavenoise.store.workspace import Workspace
from pavenoise.surfaces.surfacing import Surfacing

_KIND = "scheme"


def example_scheme() -> Scheme:
    """A fictional bypass."""
    return read_scheme(data_path("example-scheme.toml"))


def read_scheme(path: Path | str) -> Scheme:
    with Path(path).open("rb") as file:
        return parse_scheme(file.read(MAX_FILE_BYTES + 1), Path(path).name)


def scheme_names(ws: Workspace) -> list[str]:
    return list(documents.list_documents(ws, _KIND)["name"])


def load_scheme(ws: Workspace, name: str) -> Scheme:
    """A saved scheme or, by its name, the example."""
    if (text := documents.load_document(ws, _KIND, name)) is not None:
        return parse_scheme(text, name)
    if (example := example_scheme()).name == name:
        return example
    raise InputError(
        f"There is no saved scheme named {name}. Saved: {', '.join(scheme_names(ws)) or 'none'}."
    )


def find_scheme(ws: Workspace, text: str) -> Scheme:
    """From a file, a saved scheme's name, or "example"."""
    if Path(text).is_file():
        return read_scheme(Path(text))
    if text in scheme_names(ws):
        return load_scheme(ws, text)
    if text == "example":
        return example_scheme()
    saved = ", ".join(scheme_names(ws)) or "none"
    raise InputError(f"{text} is neither a file nor a saved scheme. Saved: {saved}. Or try “example”.")


def schemes_by_title(ws: Workspace, texts: Sequence[str]) -> dict[str, Scheme]:
    """Each by ``find_scheme``, or else all that are saved, or else the example."""
    if not texts:
        return {name: load_scheme(ws, name) for name in scheme_names(ws) or [example_scheme().name]}
    found = {text: find_scheme(ws, text) for text in texts}
    # A variant is often a copy of the file, with the same name inside.
    distinct = len({scheme.name for scheme in found.values()}) == len(found)
    return {scheme.name if distinct else text: scheme for text, scheme in found.items()}


def save_scheme(ws: Workspace, scheme: Scheme) -> None:
    """Replaces one of the same name; undo brings that back. A scheme that cannot be assessed is refused."""
    scheme_model(ws, scheme).checked_method(None)
    documents.save_document(ws, _KIND, scheme.name, scheme_text(scheme))


def delete_scheme(ws: Workspace, name: str) -> None:
    documents.delete_document(ws, _KIND, name)


def scheme_model(ws: Workspace, scheme: Scheme) -> SchemeModel:
    """For `assess`, `by_method` and `by_life` of `planning.schemes.assessment`."""
    if not scheme.from_workspace:
        return SchemeModel(scheme, evidence(ws))
    key = ("placed model", scheme_text(scheme))
    return ws.cached(key, MAP_TABLES, lambda: SchemeModel(placed(ws, scheme).scheme, evidence(ws)))


def assess_scheme(
    ws: Workspace,
    scheme: Scheme,
    method: str | None = None,
    life_years: int | None = None,
    *,
    engine: str = CRTN.name,
) -> Assessment:
    """With the engine "cnossos" it gains Lden. LA10 and all that is judged on it stay CRTN's."""
    model, place = scheme_model(ws, scheme), placed(ws, scheme) if scheme.from_workspace else None
    result = assess(model, method, life_years)
    if place:
        result = replace(result, notes=[*place.notes, *result.notes])
    return with_lden(ws, model, result, place, life_years) if engine_named(engine) == CNOSSOS else result


def compare_schemes(
    ws: Workspace, schemes: Mapping[str, Scheme], method: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A summary row a scheme, and each one's dwellings per band. Without `method`, each takes its own."""
    results = {title: assess_scheme(ws, scheme, method) for title, scheme in schemes.items()}
    summary = pd.DataFrame(
        {"scheme": title, "opening": schemes[title].opening, **got.summary} for title, got in results.items()
    )
    return summary, pd.concat(
        [got.bands.assign(scheme=title) for title, got in results.items()], ignore_index=True
    )


def resurfacing_scheme(
    name: str,
    opening: int,
    kept: Surfacing,
    new_surface: str,
    traffic: dict[str, float],
    distance_m: float,
    dwellings: int,
) -> Scheme:
    """The simplest scheme, to build on: one link is resurfaced beside one row of houses."""
    existing = {
        key: value for key, value in vars(kept).items() if value is not None and key in TABLES["surfaces"]
    }
    lain = [existing]
    if kept.renewed:
        unmeasured = {key: existing[key] for key in existing.keys() - {"rsi_db", "measured", "site_id"}}
        lain.append(unmeasured | {"laid": kept.renewed})
    new = {"scenario": DO_SOMETHING, "surface": new_surface, "laid": opening}
    document = {
        "name": name,
        "opening": opening,
        "links": [{"link": "Main road", **traffic}],
        "surfaces": [
            *({"link": "Main road", **each, "scenario": "do-minimum"} for each in lain),
            {"link": "Main road", **new},
        ],
        "receivers": [{"receiver": "Nearest houses", "dwellings": dwellings}],
        "views": [{"receiver": "Nearest houses", "link": "Main road", "distance_m": distance_m}],
    }
    return build_scheme(document)

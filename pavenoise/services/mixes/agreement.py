"""Specimens' mean absorption, from their grading and as measured (Park and Iwai, section 3.2.2)."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pavenoise.core.errors import InputError
from pavenoise.core.text import counted
from pavenoise.ingest.fields import Field, Kind
from pavenoise.ingest.readers.reading import Source
from pavenoise.ingest.readers.sheets import Sheet
from pavenoise.ingest.table import Checked
from pavenoise.lab.flags import Flag, flag_names
from pavenoise.lab.mixes.gradation import (
    ABSORPTION_ERROR,
    GradingEstimate,
    estimate_from_grading,
    estimate_from_index,
    grading_of,
)
from pavenoise.services.mixes.files import Tell, read_tables, refuse_problems
from pavenoise.services.mixes.uploads import SIEVES, SPECIMENS, in_one_unit, respell_sieves

TEMPLATE = "sample,mean_alpha,19 mm,13.2 mm,5 mm,2.36 mm,0.075 mm\n"
_MEAN = "measured mean alpha,measured alpha,mean absorption,measured mean absorption,measured absorption"
_SIEVE_HEADER = re.compile(
    r"""(?ix) (?:%\s*)? (?:pass(?:ing)?|p|sieve)? [\s_]*
    ( [0-9]+(?:[.,_][0-9]+)? (?:[\s_]*(?:mm|[uµμ]m))?
    | (?:no\.?|\#)\s*[0-9]+ | [0-9][0-9/\ .-]*(?:"|in\.?|inch) )
    [\s_]* (?:\(%\)|%|pct)?"""
)
MEASURED = Kind(
    "absorption",
    "table of specimens",
    (
        SPECIMENS.field("sample"),
        Field(
            "mean_alpha", "number", "", synonyms=f"{_MEAN},measured,alpha,nisac,mean nisac", low=0.01, high=1
        ),
        Field(
            "mean_alpha_pct", "number", "", synonyms="mean absorption pct", unit="percent", low=1, high=100
        ),
        Field("pdi", "number", "", synonyms="particle distribution index", low=0, high=50),
        *(replace(field, required=False) for field in SIEVES.fields),
    ),
    needs=("mean_alpha | mean_alpha_pct", "sieve_mm passing_pct | pdi"),
)


@dataclass(frozen=True)
class Absorber:
    sample: str
    measured_alpha: float
    estimate: GradingEstimate


def read_absorbers(source: Source, tell: Tell | None = None) -> list[Absorber]:
    """A specimen has a column for each sieve, or a row for each, or its index in place of a grading."""
    tables = read_tables(MEASURED, source, tell, respell_sieves, _a_row_a_sieve)
    absorbers = [absorber for table in tables for absorber in _absorbers_in(table)]
    refuse_problems(tables)
    return absorbers


def _a_row_a_sieve(sheet: Sheet) -> None:
    cells = sheet.cells.astype("str")
    sieves = {header: found[1] for header in cells if (found := _SIEVE_HEADER.fullmatch(header))}
    if len(sieves) < 3:
        return
    sizes = {
        header: re.sub(r"(?<=\d)_(?=\d)", ".", size).replace("_", " ") for header, size in sieves.items()
    }
    rest = cells.drop(columns=list(sieves))
    rows = pd.concat(rest.assign(sieve_mm=size, passing_pct=cells[header]) for header, size in sizes.items())
    # A specimen without any sieve keeps a row, for its index or for the complaint.
    blank = rest[(cells[list(sieves)] == "").all(axis="columns")].assign(sieve_mm="", passing_pct="")
    sheet.cells = (
        pd.concat([rows[rows["passing_pct"] != ""], blank]).sort_index(kind="stable").astype("category")
    )


def _absorbers_in(table: Checked) -> list[Absorber]:
    lines = pd.Series(table.sheet.cells.index)
    rows = pd.DataFrame({name: table.numbers(name) for name in ("sieve_mm", "passing_pct", "pdi")})
    rows["alpha"] = in_one_unit(table, {"mean_alpha": 1, "mean_alpha_pct": 0.01}, needed=False)
    rows["sample"] = (
        table.texts("sample").astype("str").where(table.has("sample"), "row " + lines.astype("str"))
    )
    # Replicates may share a name, unless it is what holds a specimen's rows together.
    whole = lines.duplicated(keep=False) | rows["sieve_mm"].isna()
    absorbers, faults = [], {}
    for (sample, _), own in rows.groupby(["sample", lines.where(whole, 0)], sort=False):
        try:
            if not table.bad[own.index].any():
                absorbers.append(_absorber(sample, own))
        except InputError as error:
            faults[own.index[0]] = f"{sample}: {error}"
    table.reject(rows.index.isin(list(faults)), "sample", faults.__getitem__)
    return absorbers


def _absorber(sample: str, rows: pd.DataFrame) -> Absorber:
    if rows["alpha"].nunique() != 1:
        raise InputError(
            f"it has {counted(rows['alpha'].nunique(), 'measured mean')}. Give it one mean_alpha."
        )
    sieves = rows[["sieve_mm", "passing_pct"]].dropna(how="all")
    if len(sieves) == 1:
        raise InputError("it has one sieve. Put its name in the sample column of each of its rows.")
    if len(sieves):
        estimate = estimate_from_grading(grading_of(sieves.itertuples(index=False, name=None)))
    elif rows["pdi"].notna().any():
        estimate = estimate_from_index(rows["pdi"].max())
    else:
        raise InputError("it has no grading. Give its percent passing each sieve, or its pdi.")
    return Absorber(sample, rows["alpha"].max(), estimate)


def agreement_table(absorbers: list[Absorber]) -> pd.DataFrame:
    """The error is the estimate's, as a share of the measurement. Without an estimate it is blank."""
    estimated = np.array([each.estimate.mean_alpha for each in absorbers], dtype=float)
    measured = np.array([each.measured_alpha for each in absorbers])
    error = estimated / measured - 1
    return pd.DataFrame(
        {
            "sample": [each.sample for each in absorbers],
            "measured_alpha": measured,
            "estimated_alpha": estimated,
            "error_pct": 100 * error,
            "within_15_pct": pd.Series(np.abs(error) <= ABSORPTION_ERROR + 1e-12, dtype="boolean").mask(
                np.isnan(error)
            ),
            "pdi": [each.estimate.pdi for each in absorbers],
            "porosity": np.array([each.estimate.porosity for each in absorbers], dtype=float),
            "flags": [flag_names(each.estimate.flags) for each in absorbers],
        }
    )


def flagged_samples(absorbers: list[Absorber]) -> list[Flag]:
    """One flag of each name, saying which specimens have it."""
    by_name: dict[str, dict[str, Flag]] = {}
    for each in absorbers:
        for flag in each.estimate.flags:
            by_name.setdefault(flag.name, {})[each.sample] = flag
    flags = []
    for name, own in by_name.items():
        first = next(iter(own.values()))
        alike = [sample for sample, flag in own.items() if flag == first][:5]
        more = f" Likewise {counted(len(own) - len(alike), 'other')}." * (len(own) > len(alike))
        flags.append(Flag(name, f"{', '.join(alike)}: {first.message}{more}"))
    return flags


def agreement_verdict(table: pd.DataFrame) -> str:
    errors = table["error_pct"].dropna()
    if errors.empty:
        return "None of these gradings is within the model's range, so there is no estimate to compare."
    return (
        f"The estimate is within 15 % of the measurement for {table['within_15_pct'].sum():,} of "
        f"{counted(len(errors), 'specimen')}, and on average {abs(errors.mean()):.1f} % too "
        f"{'high' if errors.mean() >= 0 else 'low'}."
    )

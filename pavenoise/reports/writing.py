"""Choosing a report and writing it to a file."""

from collections.abc import Sequence
from pathlib import Path

from pavenoise.acoustics.conformity.sections import DEFAULTS, ConformitySettings
from pavenoise.core.errors import InputError
from pavenoise.planning.schemes.tables import Scheme
from pavenoise.reports.conformity.report import road_report
from pavenoise.reports.network import network_report, sites_report
from pavenoise.reports.paper.printing import html_bytes
from pavenoise.reports.paper.workbook import xlsx_bytes
from pavenoise.reports.programme import programme_report
from pavenoise.reports.schemes import scheme_report
from pavenoise.services.data.exporting import format_of, save_file
from pavenoise.services.programme.files import load_programme
from pavenoise.services.programme.result import Programme
from pavenoise.store.workspace import Workspace, in_its_conventions

WRITERS = {"html": html_bytes, "xlsx": xlsx_bytes}


def checked_format(path: Path) -> str:
    """Ask this before the work, which can be long."""
    format = format_of(path, tuple(WRITERS))
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Make it, or choose another place.")
    return format


@in_its_conventions
def report(
    ws: Workspace,
    path: str | Path,
    *,
    site_ids: Sequence[str] = (),
    year: int | None = None,
    road: str | None = None,
    direction: str | None = None,
    date: str | None = None,
    settings: ConformitySettings | None = None,
    job_m: float | None = None,
    scheme: Scheme | None = None,
    method: str | None = None,
    life_years: int | None = None,
    programme: Programme | str | None = None,
) -> list[str]:
    """Write an .html or .xlsx report, whole or not at all, and return its findings.

    It is on the network, or else on one of ``site_ids``, a ``road``'s conformity, a ``scheme``, or a
    ``programme``, which may be a saved one's name. ``job_m`` narrows a road's to the job at that chainage.
    """
    format = checked_format(Path(path))
    site_ids = [site_ids] if isinstance(site_ids, str) else list(site_ids)
    subjects = {
        "the network or sites": (site_ids or None, year),
        "a road": (road, direction, date, settings, job_m),
        "a scheme": (scheme, method, life_years),
        "a programme": (programme,),
    }
    asked = [name for name, values in subjects.items() if any(value is not None for value in values)]
    if len(asked) > 1:
        raise InputError(f"A report has one subject, and these choices are for {' and for '.join(asked)}.")
    if road:
        document = road_report(ws, road, direction, date, settings or DEFAULTS, job_m)
    elif scheme:
        document = scheme_report(ws, scheme, method, life_years)
    elif programme is not None:
        document = programme_report(
            ws, load_programme(ws, programme) if isinstance(programme, str) else programme
        )
    elif asked in (["a road"], ["a scheme"]):
        raise InputError(f"These choices are for a report on {asked[0]}. Say which.")
    else:
        document = sites_report(ws, site_ids, year) if site_ids else network_report(ws, year)
    save_file(ws, Path(path), WRITERS[format](document))
    return [*[document.warning] * document.simulated, *document.findings]

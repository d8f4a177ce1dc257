"""Road surface noise. These names are the public library, described in docs/library.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pavenoise.acoustics.conformity.sections import ConformitySettings as ConformitySettings
    from pavenoise.acoustics.corrections.spectra import emission as emission
    from pavenoise.acoustics.measurement.passby import PassbySettings as PassbySettings
    from pavenoise.core.errors import InputError as InputError
    from pavenoise.core.errors import PavenoiseError as PavenoiseError
    from pavenoise.core.errors import WorkspaceError as WorkspaceError
    from pavenoise.ingest.checking import Choices as Choices
    from pavenoise.planning.priorities.options import Plan as Plan
    from pavenoise.planning.priorities.options import Treatment as Treatment
    from pavenoise.planning.priorities.options import Valuation as Valuation
    from pavenoise.reports.writing import report as report
    from pavenoise.services.ageing.condition import condition as condition
    from pavenoise.services.ageing.cpx_trend import cpx_trend as cpx_trend
    from pavenoise.services.ageing.forecast import site_outlook as site_outlook
    from pavenoise.services.ageing.trend import trend as trend
    from pavenoise.services.ageing.uniform import uniform_lengths as uniform_lengths
    from pavenoise.services.ageing.watch import watch_list as watch_list
    from pavenoise.services.conformity.jobs import jobs as jobs
    from pavenoise.services.conformity.verdicts import verdicts as verdicts
    from pavenoise.services.conformity.warranty import warranty_outlook as warranty_outlook
    from pavenoise.services.corrections.queensland import spbi_corrections as spbi_corrections
    from pavenoise.services.corrections.roadside import roadside_surveys as roadside_surveys
    from pavenoise.services.corrections.whatif import corrections as corrections
    from pavenoise.services.data.exporting import records as records
    from pavenoise.services.data.opening import create_workspace as create_workspace
    from pavenoise.services.data.opening import open_workspace as open_workspace
    from pavenoise.services.data.settings import change_settings as change_settings
    from pavenoise.services.data.settings import settings_table as settings_table
    from pavenoise.services.importing.files import import_files as import_files
    from pavenoise.services.measurement.passby import passby_results as passby_results
    from pavenoise.services.measurement.surveys import surveys as surveys
    from pavenoise.services.noisemap.maps import noise_map as noise_map
    from pavenoise.services.priorities.ranking import rank_sections as rank_sections
    from pavenoise.services.programme.planning import plan_programme as plan_programme
    from pavenoise.services.schemes.schemes import assess_scheme as assess_scheme
    from pavenoise.services.schemes.schemes import compare_schemes as compare_schemes
    from pavenoise.services.schemes.schemes import read_scheme as read_scheme
    from pavenoise.surfaces.surfacing import Surfacing as Surfacing

# Each is loaded on first use, so that the command line starts quickly.
_HOMES = {
    "ConformitySettings": "acoustics.conformity.sections",
    "Surfacing": "surfaces.surfacing",
    "PassbySettings": "acoustics.measurement.passby",
    "InputError": "core.errors",
    "PavenoiseError": "core.errors",
    "WorkspaceError": "core.errors",
    "Choices": "ingest.checking",
    "Plan": "planning.priorities.options",
    "Treatment": "planning.priorities.options",
    "Valuation": "planning.priorities.options",
    "report": "reports.writing",
    "spbi_corrections": "services.corrections.queensland",
    "roadside_surveys": "services.corrections.roadside",
    "verdicts": "services.conformity.verdicts",
    "records": "services.data.exporting",
    "site_outlook": "services.ageing.forecast",
    "import_files": "services.importing.files",
    "create_workspace": "services.data.opening",
    "open_workspace": "services.data.opening",
    "passby_results": "services.measurement.passby",
    "noise_map": "services.noisemap.maps",
    "rank_sections": "services.priorities.ranking",
    "plan_programme": "services.programme.planning",
    "assess_scheme": "services.schemes.schemes",
    "read_scheme": "services.schemes.schemes",
    "surveys": "services.measurement.surveys",
    "trend": "services.ageing.trend",
    "condition": "services.ageing.condition",
    "cpx_trend": "services.ageing.cpx_trend",
    "watch_list": "services.ageing.watch",
    "uniform_lengths": "services.ageing.uniform",
    "corrections": "services.corrections.whatif",
    "emission": "acoustics.corrections.spectra",
    "warranty_outlook": "services.conformity.warranty",
    "settings_table": "services.data.settings",
    "change_settings": "services.data.settings",
    "compare_schemes": "services.schemes.schemes",
    "jobs": "services.conformity.jobs",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pavenoise' has no attribute {name!r}")
    return getattr(import_module(f"pavenoise.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

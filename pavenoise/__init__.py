"""Road surface noise. These names are the public library, described in docs/library.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pavenoise.acoustics.conformity import ConformitySettings as ConformitySettings
    from pavenoise.acoustics.corrections_surfacing import Surfacing as Surfacing
    from pavenoise.acoustics.passby import PassbySettings as PassbySettings
    from pavenoise.errors import InputError as InputError
    from pavenoise.errors import PavenoiseError as PavenoiseError
    from pavenoise.errors import WorkspaceError as WorkspaceError
    from pavenoise.ingest.checking import Choices as Choices
    from pavenoise.planning.options import Plan as Plan
    from pavenoise.reports.writing import report as report
    from pavenoise.workspace.conformity import verdicts as verdicts
    from pavenoise.workspace.exporting import records as records
    from pavenoise.workspace.forecast import site_outlook as site_outlook
    from pavenoise.workspace.importing import import_files as import_files
    from pavenoise.workspace.opening import create_workspace as create_workspace
    from pavenoise.workspace.opening import open_workspace as open_workspace
    from pavenoise.workspace.passby import passby_results as passby_results
    from pavenoise.workspace.priorities import rank_sections as rank_sections
    from pavenoise.workspace.programme import plan_programme as plan_programme
    from pavenoise.workspace.scheme import assess_scheme as assess_scheme
    from pavenoise.workspace.scheme import read_scheme as read_scheme
    from pavenoise.workspace.surveys import surveys as surveys
    from pavenoise.workspace.trend import trend as trend
    from pavenoise.workspace.whatif import corrections as corrections

# Each is loaded on first use, so that the command line starts quickly.
_HOMES = {
    "ConformitySettings": "acoustics.conformity",
    "Surfacing": "acoustics.corrections_surfacing",
    "PassbySettings": "acoustics.passby",
    "InputError": "errors",
    "PavenoiseError": "errors",
    "WorkspaceError": "errors",
    "Choices": "ingest.checking",
    "Plan": "planning.options",
    "report": "reports.writing",
    "verdicts": "workspace.conformity",
    "records": "workspace.exporting",
    "site_outlook": "workspace.forecast",
    "import_files": "workspace.importing",
    "create_workspace": "workspace.opening",
    "open_workspace": "workspace.opening",
    "passby_results": "workspace.passby",
    "rank_sections": "workspace.priorities",
    "plan_programme": "workspace.programme",
    "assess_scheme": "workspace.scheme",
    "read_scheme": "workspace.scheme",
    "surveys": "workspace.surveys",
    "trend": "workspace.trend",
    "corrections": "workspace.whatif",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pavenoise' has no attribute {name!r}")
    return getattr(import_module(f"pavenoise.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

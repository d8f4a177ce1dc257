"""Every kind's declaration, by name."""

from dataclasses import replace
from importlib import import_module

from pavenoise.core.errors import InputError
from pavenoise.ingest.fields import Kind
from pavenoise.kinds import NAMES, cpx
from pavenoise.kinds.common import PROVENANCE


def _with_provenance(kind: Kind) -> Kind:
    return replace(kind, fields=(*kind.fields, PROVENANCE))


KINDS = {name: _with_provenance(import_module(f"pavenoise.kinds.{name}").KIND) for name in NAMES}
STORED = KINDS | {kind.name: _with_provenance(kind) for kind in (cpx.RUNS, cpx.SPECTRA)}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f"“{name}” is not a kind of data. Choose from {', '.join(KINDS)}.")
    return KINDS[name]

"""The ten kinds of data. Matching, parsing, checks, templates and exports all follow from these."""

from dataclasses import replace

from pavenoise.core.errors import InputError
from pavenoise.ingest.fields import Kind
from pavenoise.kinds import noise, roads
from pavenoise.kinds.common import PROVENANCE

KINDS = {kind.name: replace(kind, fields=(*kind.fields, PROVENANCE)) for kind in (*noise.KINDS, *roads.KINDS)}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f"“{name}” is not a kind of data. Choose from {', '.join(KINDS)}.")
    return KINDS[name]

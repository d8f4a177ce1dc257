"""Surface types. They are open-ended: a name that is not known here forms its own group."""

import re
from dataclasses import dataclass
from functools import lru_cache

# The reference of RSI, and the name that stands for low-noise surfaces in general.
HRA, GENERIC = "HRA", "generic"
LOW_NOISE = ("6mm", "10mm", "14mm")
# Types that are expected to age alike.
GROUPS = QUIET_GROUP, HARD_GROUP, OTHER_GROUP = ("low-noise", "HRA and concrete", "other")
LOW_NOISE_LIFE_YEARS = 10
# Planning assumptions, not findings: PPR485 gives a life only for low-noise surfaces.
_LIFE_YEARS = {HRA: 20, "EAC": 30, "PCC": 30}
_OTHER_LIFE_YEARS = 15

_SPELLINGS = {
    "HRA": ("hotrolledasphalt",),
    "EAC": ("exposedaggregateconcrete", "whisperconcrete"),
    "OGA": ("opengradedasphalt",),
    "SMA": ("stonemasticasphalt",),
    "DGA": ("densegradedasphalt",),
    "CS": ("chipseal",),
    "PCC": ("portlandcementconcrete",),
}
_CANONICAL = {text: name for name, others in _SPELLINGS.items() for text in (name.lower(), *others)}
_THIN = r"(?:tscs|tsc|tss|ts|thin(?:surfac(?:e|ing))?(?:course)?(?:system)?|lownoise(?:surface)?|lns)?"


def surface_name(text: str) -> str:
    """The usual name for a known surface however it is written ("10 mm TSCS"), else the text itself."""
    squeezed = re.sub(r"[\s_()\-.,]", "", text.lower()) if not re.search(r"\d[.,]\d", text) else ""
    if thin := re.fullmatch(rf"{_THIN}(?:0/)?(6|10|14)(?:mm)?{_THIN}", squeezed):
        return f"{thin[1]}mm"
    return _CANONICAL.get(squeezed, " ".join(text.split()))


@dataclass(frozen=True)
class SurfaceType:
    """``pavement`` says which set of CPX corrections applies: porous, concrete or dense."""

    name: str
    pavement: str
    group: str
    life_years: int

    @property
    def is_low_noise(self) -> bool:
        return self.group == QUIET_GROUP

    @property
    def is_hra(self) -> bool:
        return self.name == HRA


@lru_cache(maxsize=4096)
def surface_type(name: str) -> SurfaceType:
    if name in (*LOW_NOISE, GENERIC):
        return SurfaceType(name, "dense", QUIET_GROUP, LOW_NOISE_LIFE_YEARS)
    pavement = _pavement(name)
    group = HARD_GROUP if name == HRA or pavement == "concrete" else OTHER_GROUP
    return SurfaceType(name, pavement, group, _LIFE_YEARS.get(name, _OTHER_LIFE_YEARS))


def _pavement(name: str) -> str:
    if name in ("OGA", "PA") or re.search(r"(?<!non-)(?<!non )\bporous|open.graded", name.lower()):
        return "porous"
    is_concrete = "concrete" in name.lower() and not re.search("asphalt|bitum", name.lower())
    return "concrete" if name in ("EAC", "PCC") or is_concrete else "dense"


def surface_order(surface: str) -> tuple[int, str]:
    """A sort key: the known types from quiet to loud, then the rest by name."""
    known = (*LOW_NOISE, *_SPELLINGS)
    return (known.index(surface) if surface in known else len(known), surface)

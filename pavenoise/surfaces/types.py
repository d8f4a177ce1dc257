"""Surface types. They are open-ended: a name that is not known here forms its own group."""

import re

LOW_NOISE = ("6mm", "10mm", "14mm")
CONCRETE = ("EAC", "PCC")
LOW_NOISE_LIFE_YEARS = 10
# Planning assumptions, not findings: PPR485 gives a life only for low-noise surfaces.
_LIFE_YEARS = {"HRA": 20, "EAC": 30, "PCC": 30}
_OTHER_LIFE_YEARS = 15
# "Long past its life" is half as long again.
PROBABLY_RESURFACED_LIVES = 1.5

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


def is_low_noise(surface: str) -> bool:
    return surface in (*LOW_NOISE, "generic")


def life_years(surface: str) -> int:
    return LOW_NOISE_LIFE_YEARS if is_low_noise(surface) else _LIFE_YEARS.get(surface, _OTHER_LIFE_YEARS)


def pavement_class(surface: str) -> str:
    """Which set of CPX corrections applies: porous, concrete or dense."""
    if surface in ("OGA", "PA") or re.search(r"(?<!non-)(?<!non )\bporous|open.graded", surface.lower()):
        return "porous"
    is_concrete = "concrete" in surface.lower() and not re.search("asphalt|bitum", surface.lower())
    return "concrete" if surface in CONCRETE or is_concrete else "dense"


def surface_order(surface: str) -> tuple[int, str]:
    """A sort key: the known types from quiet to loud, then the rest by name."""
    known = (*LOW_NOISE, *_SPELLINGS)
    return (known.index(surface) if surface in known else len(known), surface)

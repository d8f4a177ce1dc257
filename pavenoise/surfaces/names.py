"""Surfaces' names as people type them. A name that is not recognised stays unknown."""

import re
import unicodedata

from pavenoise.core.errors import InputError
from pavenoise.surfaces.families import FAMILIES

# The reference of RSI, and the name that stands for low-noise surfaces in general.
HRA, GENERIC = "HRA", "generic"
LOW_NOISE = ("6mm", "10mm", "14mm")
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
# The first that matches wins, so the more particular come first. Letters and digits are parted by a space.
_PATTERNS = (
    ("dense", r"non porous|pulverasfalt|pa \d+ t"),
    ("two-layer porous", r"(2|two|twee|double|twin) ?(l|laags|layers?)\b.*|twinlay|zwopa|2 opa|[dt]lpa"),
    ("sma", r"r(ac|hma) g|gap graded"),
    ("rubber", r"arfc|ar acfc|r(ac|hma) o|rubber\w*"),
    ("ground concrete", r"cdg|ngcs|lndg|(diamond )?(ground|grind\w*)"),
    ("exposed aggregate", r"eacc?|exposed aggregate|whisper|uitgeborsteld|waschbeton|denude"),
    (
        "quiet thin",
        r"quiet thin|dgd|dunne (\w+ )?deklaa?g\w*|zsa|microflex|agt|sda|sma( \d+)? la|loa|srs|"
        r"bbtm.* class 2",
    ),
    (
        "porous",
        r"e?pa|d?zoab?|opa|bbdr|abd|da|dra?enasfalt|ogfc|pfc|oga|ogac|ogpa|porous|open graded|"
        r"offenporig\w*|drainant",
    ),
    ("hra", r"hra|hot rolled|(cl|clause) 943"),
    (
        "thin",
        r"tscs|tsc|tss|thin\w*|(cl|clause) 942|hitex|superflex|axophone|masterpave|ul ?m|safepave|"
        r"bb[tu]m|dsh ?v|tsk|utbwc|novachip|uta|low noise",
    ),
    ("sma", r"sma|stone (mastic|matrix)|splittmastix\w*|abs|ska"),
    ("dressing", r"dressing|chip ?seal|spray(ed)? seal|oppervlak\w*|ob|cs|enduit|esu|y 1 b|grade [2-6]"),
    ("blocks", r"blocks?|setts?|cobble\w*|klinkers?|keperverband|pflaster|paves|pavers?"),
    (
        "dense",
        r"ac|dbm|macadam|dab|bbsg|bbme?|abt?|agb|hma|dgac?|dg|superpave|dense|mix \d+|ma|mastic|"
        r"gussasphalt|gietasfalt|coule|asphalt(ic)? concrete|bitum\w* concrete|as(ph|f)altbeton|"
        r"beton bitumineux",
    ),
    ("concrete", r"concrete|pcc|jpcp|crcp|brushed|tined|burlap|hessian|\w*beton|besenstrich"),
)
_CHIPSEAL_GRADES_MM = {"2": 19.0, "3": 16.0, "4": 13.0, "5": 10.0, "6": 7.0}
_STONES_MM = (4, 22)


def surface_name(text: str) -> str:
    """The usual name for a known surface however it is written ("10 mm TSCS"), else the text itself."""
    squeezed = re.sub(r"[\s_()\-.,]", "", text.lower()) if not re.search(r"\d[.,]\d", text) else ""
    if thin := re.fullmatch(rf"{_THIN}(?:0/)?(6|10|14)(?:mm)?{_THIN}", squeezed):
        return f"{thin[1]}mm"
    return _CANONICAL.get(squeezed, " ".join(text.split()))


def name_key(text: str) -> str:
    """The same for two spellings of one name, such as "SMA 8" and "sma8"."""
    return re.sub(r"[\s_\-]", "", surface_name(text)).casefold()


def recognise(name: str) -> tuple[str | None, float | None]:
    """The family and the stone size in mm that a name states, each None if it does not."""
    name = surface_name(name)
    if name in (*LOW_NOISE, GENERIC):
        return "thin", stone_mm_in(name)
    plain = (
        unicodedata.normalize("NFKD", name.casefold().replace("æ", "ae")).encode("ascii", "ignore").decode()
    )
    words = " ".join(re.findall(r"[a-z]+|\d+", plain))
    if name.casefold() in FAMILIES:
        return name.casefold(), None
    family = next((family for family, pattern in _PATTERNS if re.search(rf"\b({pattern})\b", words)), None)
    if family == "two-layer porous" and re.search(r"concrete|beton\b", words):
        family = "concrete"
    if grade := re.search(r"grade ([2-6])\b", words):
        return family, _CHIPSEAL_GRADES_MM[grade[1]]
    return family, stone_mm_in(plain) if family else None


def stone_mm_in(name: str) -> float | None:
    """In 0/11, 4/8 and HRA 35/14 it is the second number; in SDA 4-12 the first; 70/100 is a binder."""
    for first, second in re.findall(r"(\d+(?:[.,]\d)?)(?:\s*/\s*(\d+(?:[.,]\d)?))?", name):
        if _STONES_MM[0] <= (size_mm := float((second or first).replace(",", "."))) <= _STONES_MM[1]:
            return size_mm
    return None


def family_name(text: str) -> str:
    """For a column that should hold a family."""
    if family := recognise(text)[0]:
        return family
    raise InputError(f"“{text}” is not a family. Choose from {', '.join(FAMILIES)}.")


def surface_order(surface: str) -> tuple[int, str]:
    """A sort key: the known types from quiet to loud, then the rest by name."""
    known = (*LOW_NOISE, *_SPELLINGS)
    return (known.index(surface) if surface in known else len(known), surface)

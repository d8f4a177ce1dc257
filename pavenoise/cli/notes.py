"""A result's notes, gathered so that they do not bury it."""

import re
from collections.abc import Iterable

# The start of a note on method, and its gist. Any other note is given whole, so a new one is never lost.
_GISTS = {
    r"No programme can score above \S+ this one is within (\S+%)": r"it is within \1 of the best",
    r"Sections past their structural life by (\d+) and not in the programme: ([\d,]+)": (
        r"sections left past their life in \1: \2"
    ),
    r"Works that replace a surface before half its life is up: ([\d,]+)": r"works before half a life: \1",
    r"This counts benefit against roads that are never": (
        "benefit is against roads never renewed (see --basis whole-life)"
    ),
    r"Add --real for": "--real uses the published and imported data",
    r"Exposure is a screening estimate": "exposure is screened by CRTN, without barriers or buildings",
    r"CPX at .* by the default relation": "RSI is estimated from CPX by an unverified default relation",
    r"CPX at .* by a relation fitted": "RSI is estimated from CPX by a relation fitted at your sites",
    r".* ages as the .* surveys of": "",
    r"No .* so the later life of": "treatments' later lives are extrapolated",
    r"No .* is surveyed here, so": "unsurveyed treatments take a typical line",
    r"Exposure is by CNOSSOS-EU": "exposure is by CNOSSOS-EU, at the noise map's façades",
    r"Each scheme costs (.+?) to mobilise, which is the placeholder": r"mobilisation, \1, is a placeholder",
    r"Treatments with placeholder costs": "treatments' costs and lives are placeholders",
    r"Like for like takes its family's placeholder": "like-for-like costs are placeholders",
    r"The price of quiet is (.+?) for .*: a placeholder": r"the price of quiet, \1, is a placeholder",
    r"The day's flow on": "the day's flow follows an assumed profile",
    r"The speed is assumed on ([\d,]+ \w+)": r"the speed is assumed on \1",
    r"Heavy vehicles are held to": "",
    r"Several surfaces lie on": "",
    r"The land is assumed to be flat": "the land is taken as flat",
    r"The ground is assumed to have (G = [\d.]*\d)": r"unmapped ground has \1",
    r"The height of [\d,]+ buildings? is": "building heights are partly assumed",
    r"The residents of ([\d,]+ \w+) are assumed": r"residents are assumed for \1",
}
_ON_THE_SEARCH = r" Each section is counted alone;.*"


def gathered(notes: Iterable[str]) -> tuple[list[str], bool]:
    """The notes with those on method as one sentence, and whether that shortened them."""
    given, whole, gists = list(dict.fromkeys(notes)), [], []
    for note in given:
        found = (match.expand(gist) for start, gist in _GISTS.items() if (match := re.match(start, note)))
        if (gist := next(found, None)) is None:
            whole.append(re.sub(_ON_THE_SEARCH, "", note))
        else:
            gists.append(gist)
    brief = "; ".join(dict.fromkeys(filter(None, gists)))
    return whole + [f"Bear in mind: {brief}."] * bool(brief), whole != given

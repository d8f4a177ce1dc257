"""The report on a scheme: what it does at people's homes, how firm that is, and all that went into it."""

import pandas as pd

from pavenoise.acoustics.corrections.methods import METHODS
from pavenoise.figures import schemes as charts
from pavenoise.figures.layers import Scene
from pavenoise.figures.network import sites_layer
from pavenoise.planning.schemes import assessment
from pavenoise.planning.schemes.levels import SchemeModel
from pavenoise.planning.schemes.tables import TABLES, Scheme
from pavenoise.reports import provenance
from pavenoise.reports.document import Block, Chart, Heading, Map, Report, Table, Text, plain
from pavenoise.reports.maps import site_names
from pavenoise.services.measurement.surveys import sites
from pavenoise.services.schemes.schemes import assess_scheme, scheme_model
from pavenoise.store.workspace import Workspace
from pavenoise.wording import schemes as words
from pavenoise.wording.columns import Titles

MOST_NOTES = 8
_CRTN = (
    "LA10,18h is the level exceeded for a tenth of the time from 06:00 to 24:00. It is worked out by "
    "Calculation of Road Traffic Noise (CRTN) over flat ground, with formulas taken second-hand, and a "
    "receiver's level is the sum by energy of its views. Levels are rounded to 0.1 dB before they are "
    "compared. Do-minimum is without the scheme, and do-something with it. This screens options; it does not "
    "replace a three-dimensional noise model."
)
_OWN_INPUTS = (
    "The traffic, surfaces, receivers and distances are the scheme's own inputs, listed above. The fitted "
    "and forecast methods also draw on the workspace's real pass-by surveys."
)


def scheme_report(
    ws: Workspace,
    scheme: Scheme,
    method: str | None = None,
    life_years: int | None = None,
    engine: str = "crtn",
) -> Report:
    model = scheme_model(ws, scheme)
    result = assess_scheme(ws, scheme, method, life_years, engine=engine)
    by_method = assessment.by_method(model, life_years)
    ageing = assessment.ageing_method(result.method)
    by_life = assessment.by_life(model, ageing)
    findings = [
        assessment.conclusion(result),
        charts.spread_sentence(by_method, "method"),
        charts.spread_sentence(by_life, "life")
        + f" That is by “{METHODS[ageing]}”." * (ageing != result.method),
    ]
    body: list[Block] = [
        *[Text(scheme.note)] * bool(scheme.note),
        *_cautions(result.notes),
        *_results(model, result),
        Heading("How firm the result is"),
        Chart("Dwellings quieter and louder, by method", charts.methods_chart(by_method)),
        Table(
            "By method",
            by_method.assign(title=by_method["method"].map(METHODS)),
            {"title": "Method", **words.SUMMARY},
        ),
        Text(words.METHODS_NOTE),
        Chart(f"Dwellings by the surface's life: {METHODS[ageing]}", charts.lives_chart(by_life)),
        Table("By life", by_life, {"life_years": "Life (years)", **words.SUMMARY}),
        Text(words.LIVES_NOTE),
        *_workings(model, result),
        *_inputs(ws, scheme),
    ]
    limits = scheme.settings.values()
    changed = [(name, f"{limits[name]:g}") for name in scheme.settings.changes()]
    settings = [
        ("Opening year", str(model.years[0])),
        ("15th year", str(model.years[-1])),
        ("Corrections by", METHODS[result.method]),
        ("Life of low-noise surfaces", f"{life_years} years" if life_years else "As the scheme gives it"),
        *changed,
        (f"All {'other ' * bool(changed)}settings", "The usual"),
    ]
    origin = [Text(_OWN_INPUTS), *provenance.held(ws, ("sites", "spb"), simulated=False)]
    return Report(f"Noise assessment: {scheme.name}", findings, body, [_CRTN], settings, origin)


def _cautions(notes: list[str]) -> list[Block]:
    if len(notes) > MOST_NOTES:
        return [Table("Cautions", pd.DataFrame({"caution": notes}), printed=MOST_NOTES)]
    return [Text("\n".join(notes), caution=True)] * bool(notes)


def _results(model: SchemeModel, result: assessment.Assessment) -> list[Block]:
    bands: Titles = {
        "band": "Band",
        **{f"{term}_term_dwellings": (f"{title} (dwellings)", 0) for term, title in assessment.TERMS.items()},
    }
    return [
        Heading("Changes at people's homes"),
        Chart("Dwellings in each band of change", charts.bands_chart(result.bands)),
        Text(plain(words.changes_note(model))),
        Table("Dwellings per band", result.bands, bands),
        Table(words.LEVELS_TITLE, result.receivers, words.receiver_titles(result.receivers), printed=300),
        Text(plain(words.effects_note(model))),
        *[Table(words.LDEN_TITLE, result.receivers, words.LDEN, printed=300)]
        * ("lden_short_term_db" in result.receivers),
        Heading("Noise insulation"),
        Table("Insulation criteria", *words.insulation_table(model, result.receivers), printed=300),
        Text(words.INSULATION_NOTE),
    ]


def _workings(model: SchemeModel, result: assessment.Assessment) -> list[Block]:
    ends = result.corrections[result.corrections["year"].isin(model.years[[0, -1]])]
    return [
        Heading("Workings"),
        Chart("Each link's surface correction, by year", charts.corrections_chart(result.corrections)),
        Table("Surface corrections", ends, words.CORRECTIONS),
        Table("Corrections year by year", result.corrections, words.CORRECTIONS, printed=0),
        Table("CRTN's terms for each view", result.terms, words.CRTN_TERMS, printed=0),
    ]


def _inputs(ws: Workspace, scheme: Scheme) -> list[Block]:
    blocks: list[Block] = [Heading("The scheme as entered")]
    placed = sites(ws)
    placed = placed[placed["site_id"].isin(scheme.surfaces["site_id"].dropna())]
    if len(placed):
        names = site_names(placed)
        blocks.append(
            Map("The survey sites that its surfaces name", Scene([sites_layer(placed, "surface")]), names)
        )
    elif not scheme.from_workspace:
        blocks.append(Text("A scheme has distances and angles, not positions, so there is no map."))
    for name in scheme.entered:
        titles = {column: each.title for column, each in TABLES[name].items() if each.kind != "line"}
        blocks.append(Table(name.capitalize(), scheme.table(name), titles))
    return blocks

"""What a programme says of itself, from its summary and its schemes. All plain text."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pavenoise.conventions.writing import in_distance_unit, km_per_unit, lane_unit, priced
from pavenoise.core.text import amount, counted, listed, pounds
from pavenoise.planning.priorities.options import (
    COMMITTED,
    FORCED,
    MEASURES,
    MONEY,
    ProgrammeSettings,
    Treatment,
)
from pavenoise.services.priorities.appraisal import Counting
from pavenoise.services.priorities.reasons import trade
from pavenoise.services.priorities.treatments import PLACEHOLDER_MARK

NEEDED, ROBUST, MARGINAL = "needed", "robust", "marginal"
Summary = Mapping[str, Any]


def _last_year(summary: Summary) -> int:
    return int(summary["start"] + summary["years"] - 1)


def _when(summary: Summary) -> str:
    return (
        f"from {summary['start']} to {_last_year(summary)}"
        if summary["years"] > 1
        else f"in {summary['start']}"
    )


def _lane_km(value: float) -> str:
    length = in_distance_unit(value)
    return f"{amount(length) if length >= 0.05 else 'under 0.1'} {lane_unit()}"


def quiet_headline(summary: Summary) -> str:
    if not (bought := summary.get("bought_sections", summary["sections"])):
        what = "Nothing more" if summary["sections"] else "Nothing"
        return (
            f"{what} is resurfaced {_when(summary)}: no treatment that fits the budget would bring a benefit."
        )
    rival, against = summary["worst_first_benefit"], ""
    if rival > 0:
        more = summary["benefit"] / rival - 1
        against = f", {more:.0%} more than worst first" if more >= 0.005 else ", the same as worst first"
    return (
        f"Spending {pounds(summary['cost'])} on {counted(bought, 'section')} {_when(summary)} "
        f"saves {amount(summary['benefit'])} {summary['unit']}{against}."
    )


def _differs_together(summary: Summary) -> bool:
    return bool(abs(summary["joint_benefit"] - summary["benefit"]) > 0.005 * abs(summary["benefit"]))


def quiet_quality(summary: Summary) -> str:
    text = f"No programme can score above {amount(summary['bound'])}: "
    text += (
        f"this one is within {summary['gap_pct']:.2f}%."
        if summary["gap_pct"] >= 0.005
        else "this is the best."
    )
    if _differs_together(summary):
        text += (
            " That score counts each section as if it alone were resurfaced. Worked out together, "
            f"the works save {amount(summary['joint_benefit'])}, and those of worst first "
            f"{amount(summary['worst_first_joint_benefit'])}."
        )
    return text


def whole_life_headline(summary: Summary) -> str:
    need, more = summary["do_minimum_cost"], summary["cost"] - summary["do_minimum_cost"]
    sound = f"Keeping the network sound costs {pounds(need) if need else 'nothing more'} {_when(summary)}"
    spends = (
        f"adds {pounds(more)}" if more > 0 else f"spends {pounds(-more)} less" if more else "adds nothing"
    )
    outcomes = [f"{_lane_km(summary['backlog_lane_km'])} overdue"] * bool(summary["backlog_lane_km"])
    if summary["people_quieter"] is None:
        quieter = summary["lane_km_quieter"]
        outcomes.append(f"{_lane_km(quieter) if quieter else 'no road'} at least 1 dB quieter")
    else:
        quieter, louder = (round(summary[f"people_{each}"]) for each in ("quieter", "louder"))
        people = f"{_people(quieter)} at least 1 dB quieter"
        outcomes.append(people + f" ({_rounded(louder)} louder)" * bool(louder))
    if fewer := round(summary["fewer_highly_annoyed"] or 0):
        outcomes.append(f"{_rounded(abs(fewer))} {'fewer' if fewer > 0 else 'more'} highly annoyed")
    return f"{sound}; this programme {spends}, and in {_last_year(summary)} leaves {listed(outcomes)}."


def _rounded(count: int) -> str:
    return amount(count) if count >= 100 else str(count)


def _people(count: int) -> str:
    return f"{_rounded(count)} people" if count > 1 else "one person" if count else "nobody"


def whole_life_quality(summary: Summary) -> str:
    text = f"Against renewing like for like on time, over {summary['period_years']} years, it "
    low, high = summary["benefit_low"], summary["benefit_high"]
    if abs(summary["benefit"]) < 0.05 and abs(summary["extra_cost"]) < 1:
        text += "makes no difference."
    else:
        text += f"{trade(summary['benefit'], summary['extra_cost'], summary['unit'])}"
        text += ", partly by putting due work off." if summary["overdue_lane_km_years"] else "."
    if amount(low) != amount(high):
        text += (
            f" The benefit lies between {amount(low)} and {amount(high)} in 95% of draws from the forecasts."
        )
    if abs(summary["benefit"]) >= 0.05 and _differs_together(summary):
        text += f" Each section is counted alone; together they give {amount(summary['joint_benefit'])}."
    text = text.replace(" -", " −")
    if summary["gap_pct"] < 0.05:
        return f"{text} No programme within these budgets does {'much ' * (summary['gap_pct'] > 0)}better."
    return (
        f"{text} It reaches at least {100 - summary['gap_pct']:.1f}% of what any programme could gain over "
        "renewing the oldest first."
    )


def backlog_notes(summary: Summary, late: pd.DataFrame) -> list[str]:
    """One note, if due work waits for money. `late` are the rows of `by_year` in which it does."""
    if summary["clearing_budget"] is None:
        return []
    peak = late.loc[late["backlog_lane_km"].idxmax()]
    text = (
        f"The budget falls short: the backlog peaks at {_lane_km(peak['backlog_lane_km'])} in {peak['year']}"
    )
    never = f"with {pounds(summary['no_backlog_budget'])} a year nothing would wait"
    if late["year"].max() < _last_year(summary):
        return [f"{text}, and is cleared in {late['year'].max() + 1}. Renewing like for like, {never}."]
    return [
        f"{text}. Renewing the oldest first, like for like, {pounds(summary['clearing_budget'])} a year "
        f"would clear it by the end of {_last_year(summary)}, and {never}."
    ]


def louder_note(summary: Summary, works: pd.DataFrame) -> str:
    """Nothing, unless the programme as a whole gives up quiet to save money."""
    louder = works[(works["benefit"] < 0) & (works["extra_cost"] < 0) & (works["reason"] != FORCED)]
    if works["benefit"].sum() >= 0 or louder.empty:
        return ""
    saving = louder["extra_cost"].sum() / louder["benefit"].sum()
    saves = f"{pounds(saving)} for each {summary['unit'].replace('years', 'year')} given up"
    if summary["measure"] == MONEY:
        saves = f"{saving:.1f} times the value of the quiet given up"
    remedy = "the price of quiet" if saving > summary["price"] else "the budget"
    return (
        f"It lays a louder, cheaper surface on {_lane_km(louder['lane_km'].sum())}, which saves {saves}. "
        f"To keep those roads quiet, raise {remedy} or bar that treatment."
    )


def price_note(counting: Counting, price: float) -> str:
    if counting.measure == MONEY:
        return ""
    one = MEASURES[counting.measure][1].replace("years", "year")
    text = f"The price of quiet is {pounds(price) if price >= 100 else priced(f'{price:g}')} for a {one}"
    usual = bool(price == ProgrammeSettings().price(counting.measure))
    return text + ": a placeholder, which decides what is worth its extra cost. Give your own" * usual + "."


def mobilisation_note(cost: float) -> str:
    return f"Each scheme costs {pounds(cost)} to mobilise, which is the placeholder."


def placeholder_notes(likes: Sequence[Treatment]) -> list[str]:
    guessed = [
        f"{each.surface} at {pounds(each.cost_per_lane_km * km_per_unit())}"
        for each in likes
        if PLACEHOLDER_MARK in each.name
    ]
    named = listed(guessed[:8] + [f"{len(guessed) - 8} more"] * (len(guessed) > 8))
    return [
        f"Like for like takes its family's placeholder cost per {lane_unit(one=True)} for {named}. A "
        f"products record or a "
        "treatment gives your own."
    ] * bool(guessed)


def why_scheme(scheme: Any, unit: str, price: float) -> str:
    if scheme.confidence == COMMITTED:
        return "It is on record, and funded already."
    said = ["You forced it in."] * scheme.forced
    if scheme.due_year > 0:
        late = int(scheme.year - scheme.due_year)
        said.append(f"It is {counted(late, 'year')} overdue." if late else "It falls due that year.")
    if scheme.early_m:
        years = counted(scheme.early_due_year - scheme.year, "year")
        part = (
            f"Another {scheme.early_m:,.0f} m joins it, up to" if said else "It is brought forward by up to"
        )
        said.append(f"{part} {years}{' early' * bool(said)}.")
        said += ["A surface in it has failed its limit."] * scheme.failed_limit
    if scheme.like_for_like and not scheme.early_m:
        return " ".join([*said, "It is renewed like for like."])
    said.append(f"Against like for like it {trade(scheme.benefit, scheme.extra_cost, unit)}.")
    if not scheme.forced and price * scheme.benefit < scheme.extra_cost:
        said.append("That does not pay by itself: it is there to fit the budgets or to join other works.")
    return " ".join(said)

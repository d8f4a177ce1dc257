"""``report``: a document or a workbook to hand on. Its flags are those of each subject's own command."""

from pathlib import Path
from typing import Annotated

import typer

from pavenoise.cli import valuation as planning
from pavenoise.cli.conformity import Allowance, ContractName, Date, Direction, chainage_from
from pavenoise.cli.contracts import Job
from pavenoise.cli.options import DbOption, Engine, EngineOption, workspace_at
from pavenoise.cli.output import say

_PLAN_FLAGS = (
    "years start road force exclude min_age treatments measure money discount area_weight simulated basis "
    "mobilisation min_scheme_length price period engine"
)
# The flag that chooses each subject, and those that go with it. The first one given decides.
_SUBJECTS = {
    "budget": _PLAN_FLAGS.split(),
    "programme": [],
    "scheme": ["method", "life"],
    "road": ["direction", "date", "tolerance", "end_zone", "contract", "ageing_allowance", "job"],
    "site": ["year"],
}


def register(app: typer.Typer) -> None:
    app.command()(report)


def _check_flags(context: typer.Context) -> None:
    sources = {name: context.get_parameter_source(name) for name in context.params}
    given = [name for name, source in sources.items() if source and source.name == "COMMANDLINE"]
    subject = next((name for name in _SUBJECTS if name in given), "site")
    for name in given:
        if name not in ("file", "db", subject, *_SUBJECTS[subject]):
            owners = [owner for owner, flags in _SUBJECTS.items() if name in flags]
            advice = f"does not go with --{subject}" if subject in given else f"needs --{owners[-1]}"
            raise typer.BadParameter(f"--{name.replace('_', '-')} {advice}. A report has one subject.")


def report(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Ending in .html for a document, or .xlsx for its tables.")],
    site: Annotated[list[str] | None, typer.Option(help="Report on this site. Repeat it for more.")] = None,
    year: Annotated[int | None, typer.Option(help="The network, or the sites, as of this year.")] = None,
    road: Annotated[
        list[str] | None, typer.Option(help="Report on this road's conformity. With --budget, plan only it.")
    ] = None,
    direction: Direction = None,
    date: Date = None,
    tolerance: Annotated[float, typer.Option(help="Decibels allowed over the label.")] = 1.5,
    end_zone: Annotated[float, typer.Option(help="Metres left out at each end of a surface.")] = 50.0,
    contract: ContractName = None,
    ageing_allowance: Allowance = 0.0,
    job: Job = None,
    scheme: Annotated[
        str | None, typer.Option(help="Report on a TOML file, a saved scheme or “example”.")
    ] = None,
    method: Annotated[str | None, typer.Option(help="A method of whatif, not the scheme's own.")] = None,
    life: Annotated[int | None, typer.Option(help="Give every low-noise surface this life.", min=1)] = None,
    programme: Annotated[str | None, typer.Option(help="Report on this saved programme.")] = None,
    budget: Annotated[
        list[float] | None, typer.Option(help="Plan a programme at this budget a year, and report on it.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="How many years the programme has.")] = None,
    start: Annotated[int | None, typer.Option(help="The programme's first year.")] = None,
    force: Annotated[
        list[str] | None, typer.Option(help="SECTION or SECTION=YEAR that must be treated.")
    ] = None,
    exclude: Annotated[list[str] | None, typer.Option(help="A section to keep out.")] = None,
    min_age: Annotated[int, typer.Option(help="Leave surfaces younger than this many years alone.")] = 0,
    basis: planning.BasisOption = None,
    mobilisation: planning.Mobilisation = 0.0,
    min_scheme_length: planning.LeastLength = 0.0,
    price: planning.Price = None,
    period: planning.Period = None,
    treatments: planning.Treatments = None,
    measure: planning.MeasureOption = None,
    money: planning.Money = None,
    discount: planning.Discount = 3.5,
    area_weight: planning.AreaWeight = 1.0,
    engine: EngineOption = Engine.crtn,
    simulated: planning.Simulated = None,
    db: DbOption = None,
) -> None:
    """Write a report on the network, or on sites, a road's conformity, a scheme or a programme."""
    _check_flags(context)
    if road and len(road) > 1 and not budget:
        raise typer.BadParameter("A conformity report is for one --road.")
    from pavenoise.acoustics.conformity.sections import ConformitySettings
    from pavenoise.reports import writing
    from pavenoise.services.programme.planning import plan_programme
    from pavenoise.services.schemes.schemes import find_scheme

    writing.checked_format(file)
    ws = workspace_at(db)
    if budget:
        budgets = planning.yearly_budgets(budget, years)
        plan = planning.plan_of(
            ws,
            budgets,
            start,
            force,
            exclude,
            road,
            min_age,
            simulated,
            basis,
            mobilisation,
            min_scheme_length,
        )
        valuation = planning.valuation_of(
            ws, treatments, measure, money, discount, area_weight, basis, price, period, engine
        )
        with planning.solver_kept_quiet():
            planned = plan_programme(ws, plan, valuation, simulated)
        findings = writing.report(ws, file, programme=planned)
    elif scheme is not None:
        findings = writing.report(ws, file, scheme=find_scheme(ws, scheme), method=method, life_years=life)
    elif road:
        settings = ConformitySettings(tolerance, end_zone, ageing_allowance, contract)
        findings = writing.report(
            ws,
            file,
            road=road[0],
            direction=direction,
            date=date,
            settings=settings,
            job_m=chainage_from(job),
        )
    else:
        findings = writing.report(ws, file, site_ids=site or (), year=year, programme=programme)
    say("\n".join([*findings, f"Wrote {file}."]))

"""``contracts``: the noise terms that jobs are held to."""

from typing import Annotated, Any

import typer

from pavenoise.cli.conformity import Direction, chainage_from
from pavenoise.cli.options import DbOption, RoadOption, workspace_at
from pavenoise.cli.output import Format, FormatOption, emit, say

Name = Annotated[str, typer.Argument(help="The contract's name.")]
Product = Annotated[str | None, typer.Option(help="Every job of this product or surface.")]
Job = Annotated[
    str | None, typer.Option(help="With --road, a place in the job: metres, or a post such as 54/3.")
]
Laid = Annotated[str | None, typer.Option(help="The year or month laid, for a job that a later one covers.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, help="Keep contracts, and attach them to jobs or products.")
    group.command("list")(listed)
    for command in (save, remove, attach, detach):
        group.command()(command)
    app.add_typer(group, name="contracts")


def listed(format: FormatOption = Format.table, db: DbOption = None) -> None:
    """List your contracts and the presets, each with its rule and what it is attached to."""
    from pavenoise.services.conformity.contracts import contracts, uses
    from pavenoise.wording.conformity import contracts_table

    ws = workspace_at(db)
    emit(contracts_table(contracts(ws), uses(ws)), format, "name rule attached_to preset", "source")


def _pairs(texts: list[str] | None, example: str) -> list[tuple[float, float]] | None:
    try:
        return (
            [(float(at), float(level)) for at, level in (text.split("=") for text in texts)]
            if texts
            else None
        )
    except ValueError:
        raise typer.BadParameter(f"Write each as two numbers, such as {example}.") from None


def save(
    name: Name,
    like: Annotated[str | None, typer.Option(help="Start from this contract or preset.")] = None,
    tyre: Annotated[str | None, typer.Option(help="The test tyre, such as P1.")] = None,
    limit: Annotated[
        list[str] | None, typer.Option(help="KMH=DB at laying; repeat it. Otherwise the label is the limit.")
    ] = None,
    label_margin: Annotated[float | None, typer.Option(help="Decibels added to the label.")] = None,
    step: Annotated[
        list[str] | None,
        typer.Option(help="YEARS=DB: from that age the limit is so much over that at laying."),
    ] = None,
    db_per_year: Annotated[float | None, typer.Option(help="The limit's yearly rise.")] = None,
    warranty: Annotated[float | None, typer.Option(help="Years until the limit ends.")] = None,
    mean_length: Annotated[float | None, typer.Option(help="Metres in a mean; 0 is the whole lot.")] = None,
    tolerance: Annotated[float | None, typer.Option(help="Decibels that a mean may be over.")] = None,
    segment_excess: Annotated[float | None, typer.Option(help="Decibels that any 20 m may be over.")] = None,
    first_test_from: Annotated[
        float | None, typer.Option(help="Weeks after laying; earlier is invalid.")
    ] = None,
    first_test_by: Annotated[float | None, typer.Option(help="Weeks after laying; later is noted.")] = None,
    longest_gap: Annotated[float | None, typer.Option(help="Months between tests; longer is noted.")] = None,
    source: Annotated[str | None, typer.Option(help="The clause, for the report.")] = None,
    db: DbOption = None,
) -> None:
    """Make or change a contract. Terms that you leave out stay as they were."""
    from dataclasses import replace

    from pavenoise.acoustics.conformity.contracts import Contract
    from pavenoise.services.conformity.contracts import contracts, find_contract, save_contract
    from pavenoise.wording.conformity import rule

    given: dict[str, Any] = {
        "tyre": tyre,
        "limits_db": _pairs(limit, "80=96"),
        "label_margin_db": label_margin,
        "steps_db": _pairs(step, "2=1.5"),
        "db_per_year": db_per_year,
        "warranty_years": warranty,
        "tolerance_db": tolerance,
        "segment_excess_db": segment_excess,
        "first_test_from_weeks": first_test_from,
        "first_test_by_weeks": first_test_by,
        "longest_gap_months": longest_gap,
        "source": source,
    }
    terms = {term: value for term, value in given.items() if value is not None}
    terms |= {} if mean_length is None else {"mean_length_m": mean_length or None}
    ws = workspace_at(db)
    known = {each.casefold(): contract for each, contract in contracts(ws).items()}
    start = find_contract(ws, like) if like else known.get(name.strip().casefold(), Contract())
    contract = replace(start, name=name, **terms)
    save_contract(ws, contract)
    say(f"Saved {name}. {rule(contract)}")


def remove(name: Name, db: DbOption = None) -> None:
    """Remove a contract that nothing is attached to."""
    from pavenoise.services.conformity.contracts import delete_contract

    delete_contract(workspace_at(db), name)
    say(f"Removed {name}.")


def attach(
    name: Name,
    product: Product = None,
    road: RoadOption = None,
    direction: Direction = None,
    job: Job = None,
    laid: Laid = None,
    db: DbOption = None,
) -> None:
    """Hold a product, or one job in all its lanes, to a contract. A job's own outranks its product's."""
    say(f"Attached {name} to {_attached(name, product, road, direction, job, laid, db)}.")


def detach(
    product: Product = None,
    road: RoadOption = None,
    direction: Direction = None,
    job: Job = None,
    laid: Laid = None,
    db: DbOption = None,
) -> None:
    """Take the contract off a product or a job."""
    say(f"Detached the contract from {_attached(None, product, road, direction, job, laid, db)}.")


def _attached(
    name: str | None,
    product: str | None,
    road: str | None,
    direction: str | None,
    job: str | None,
    laid: str | None,
    db: Any,
) -> str:
    from pavenoise.services.conformity import contracts
    from pavenoise.services.conformity.jobs import jobs_at

    ws, at_m = workspace_at(db), chainage_from(job)
    if product and not road and at_m is None:
        targets = [contracts.Use(product)]
    elif road and at_m is not None and not product:
        targets = contracts.uses_of(jobs_at(ws, road, direction, at_m, laid))
    else:
        raise typer.BadParameter("Give --product, or --road with --job.")
    contracts.attach(ws, targets, name)
    return "; ".join(map(str, targets))

"""``validate``: the product against published and closed-form values."""

from pathlib import Path
from typing import Annotated

import typer

from pavenoise.cli.options import DbOption
from pavenoise.cli.output import Format, FormatOption, emit, say


def register(app: typer.Typer) -> None:
    app.command()(validate)


def validate(
    markdown: Annotated[Path | None, typer.Option(help="Also write the checks to this page.")] = None,
    format: FormatOption = Format.table,
    db: DbOption = None,
) -> None:
    """Recompute published and closed-form values. Your workspace is not used."""
    from pavenoise.core.extras import INSTALL_MAPS, has_maps
    from pavenoise.validation import run_checks
    from pavenoise.validation.page import validation_page

    checks = run_checks()
    emit(checks, format, "check ok", "expected+got tolerance")
    if markdown:
        markdown.write_text(validation_page(checks), encoding="utf-8")
    say(f"{checks['ok'].sum()} of {len(checks)} checks hold.")
    if not has_maps():
        say(f"The CNOSSOS-EU propagation cases were not run. {INSTALL_MAPS}")
    if not checks["ok"].all():
        raise typer.Exit(1)

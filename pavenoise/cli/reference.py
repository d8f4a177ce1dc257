"""The commands' own help as one page: ``python -m pavenoise.cli.reference > docs/commands.md``."""

import re
import sys
from collections.abc import Iterator
from typing import Any

import typer

from pavenoise.cli.help import in_groups
from pavenoise.cli.main import app

_INTRODUCTION = """# Commands

This page is written by `python -m pavenoise.cli.reference > docs/commands.md`; a test fails if it is out of
date. The exit code is 0 for success, 1 for refused input and 2 for wrong usage.

`pavenoise --version` gives the version, and every command takes `--help`. These two options appear below
only in the usage lines of the commands that take them:
"""
_TABLES = """## Reading a table

A table fits the terminal, or the width in `COLUMNS`; with neither, 100 characters. It is for reading, and its layout
may change. Scripts should ask for `csv` or `json`, which keep every key at full precision. `full` lists every
value of every row, one to a line. Messages go to standard error, so a pipe gets the result alone.

| In a table | What happens |
|---|---|
| Columns | The place and the answer always show, and others follow as there is room. A blank column is left out, and one that is alike in every row may be stated once, under the table. With little room, a road heads its rows. Headings are the keys of CSV and JSON, so values are metric |
| Figures | Rounded as on the pages: decibels to a tenth, others to two decimals at most, and positions to six. None is cut or wrapped. A small amount reads `<0.01` or `4.5e-3`, never 0 |
| Caveats on a row | Simulated data, extrapolation and the row's own note are lettered under `see`, and never left out |
| Rows | The first 500, with the failed verdicts wherever they lie |
| Notes | The finding comes first. Notes on method and placeholders are shortened to one sentence, “Bear in mind”. The other formats give them whole |
"""  # noqa: E501
_COMMON = {"--db": "[--db PATH]", "--format": "[--format table|full|csv|json]"}


def reference_page() -> str:
    commands = dict(_commands(typer.main.get_command(app)))
    common = [option for option in commands["history"].params if option.opts[0] in _COMMON]
    lines = [_INTRODUCTION, *_table(commands["history"], common), _TABLES, "## Every command\n"]
    for title, group in in_groups(list(dict.fromkeys(name.split()[0] for name in commands))).items():
        lines += [f"| {title} | What it does |", "|---|---|"]
        for name in (name for first in group for name in commands if name.split()[0] == first):
            lines.append(f"| [`{name}`](#{name.replace(' ', '-')}) | {_paragraphs(commands[name])[0]} |")
        lines.append("")
    for name, command in commands.items():
        usage = f"```\npavenoise {name} {_usage(command)}".rstrip() + "\n```"
        lines += [f"{block}\n" for block in (f"## {name}", usage, *_paragraphs(command))]
        lines += _table(command, [each for each in command.params if each.opts[0] not in _COMMON])
    return "\n".join(lines)


def _commands(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def _paragraphs(command: Any) -> list[str]:
    return [" ".join(paragraph.split()) for paragraph in command.help.split("\n\n")]


def _usage(command: Any) -> str:
    context = typer.Context(command)
    words = [re.sub(r"[{}]", "", word) for each in command.params for word in each.get_usage_pieces(context)]
    flags = [each.opts[0] for each in command.params if each.param_type_name == "option"]
    words += ["[OPTIONS]"] * bool(set(flags) - set(_COMMON))
    return " ".join(words + [_COMMON[flag] for flag in flags if flag in _COMMON]).replace("......", "...")


def _table(command: Any, parameters: list[Any]) -> list[str]:
    records = filter(None, (each.get_help_record(typer.Context(command)) for each in parameters))
    cells = [(f"`{name}`", " ".join(meaning.split())) for name, meaning in records]
    rows = ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in cells]
    return ["| Argument or option | Meaning |", "|---|---|", *rows, ""] if rows else []


if __name__ == "__main__":
    sys.stdout.buffer.write(reference_page().encode())

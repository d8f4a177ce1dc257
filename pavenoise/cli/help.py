"""``pavenoise --help``: the commands under the questions that they answer."""

from typing import Any

from typer.core import TyperGroup

# A command that no group names is listed under the last.
GROUPS = {
    "Start here": "serve init template import report",
    "Where is it? (Network)": "locate routes condition watch lengths",
    "How fast does it age? (Ageing)": (
        "trend forecast certification next-surveys outliers relations backtest roadside spbi"
    ),
    "Was it laid as promised? (Conformity)": "cop change warranties contracts accept label passby reprocess",
    "What would a scheme do? (What-if)": "whatif scheme schemes crtn",
    "Where should the money go? (Priorities)": "priorities plan programmes",
    "Who hears it? (Noise map)": "noisemap emission",
    "Look after the workspace (Data)": (
        "export settings history undo exclude remove backup restore upgrade simulate"
    ),
    "For specialists": "lab validate",
}


def in_groups(names: list[str]) -> dict[str, list[str]]:
    groups = {title: [name for name in own.split() if name in names] for title, own in GROUPS.items()}
    groups[list(GROUPS)[-1]] += [name for name in names if name not in " ".join(GROUPS.values()).split()]
    return groups


class Grouped(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        widest = max(map(len, self.commands))
        for title, names in in_groups(list(self.commands)).items():
            with formatter.section(title):
                formatter.write_dl(
                    [(name.ljust(widest), self.commands[name].get_short_help_str(200)) for name in names]
                )

"""A report as one HTML file, which asks for nothing outside itself."""

import base64
import hashlib
import re
from functools import cache

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from pavenoise.figures.maps import legend_html
from pavenoise.reports.document import Chart, Report
from pavenoise.reports.paper import cells
from pavenoise.reports.paper import map as paper_map

# A chart is drawn once, at the width of an A4 page's text, so printing has nothing to lay out again.
CHART_WIDTH_PX, TALLEST_CHART_PX = paper_map.WIDTH_PX, 860
_DRAW_CHARTS = """
for (const chart of document.querySelectorAll("[data-figure]")) {
  const { data, layout } = JSON.parse(chart.dataset.figure);
  Plotly.newPlot(chart, data, layout, { displayModeBar: false, plotGlPixelRatio: 1 }).then(async () => {
    // A 3D scene prints blank, so paper gets a picture of it.
    if (!layout.scene) return;
    const src = await Plotly.toImage(chart, { format: "png" });
    chart.after(Object.assign(new Image(layout.width), { src, alt: chart.ariaLabel }));
  });
}
"""


def _for_paper(shown: go.Figure) -> go.Figure:
    figure, height = go.Figure(shown), min(shown.layout.height or 420, TALLEST_CHART_PX)
    for trace in figure.data:
        # Plotly clips a legend's line at the chart's edge.
        trace.name = trace.name and re.sub(r"(.{70,}? )(?=.{10})", r"\1<br>", trace.name)
    figure.update_xaxes(title_standoff=8).update_yaxes(title_standoff=8)
    return figure.update_layout(width=CHART_WIDTH_PX, height=height, dragmode=False, font_size=12)


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(f"\\{ord(letter):06x}" for letter in text) + '"')


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("pavenoise.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "kind": lambda block: type(block).__name__,
        "grids": cells.grids,
        "cut_note": cells.cut_note,
        "set_out": paper_map.set_out,
        "legend": lambda scene: Markup(legend_html(scene)),
        "for_paper": _for_paper,
        "css_string": _css_string,
    }
    return templates


@cache
def _script() -> tuple[Markup, str]:
    """The one script that the file lets run, and the digest by which it knows it."""
    # A browser evens out line ends before it takes the digest.
    script = (get_plotlyjs() + _DRAW_CHARTS).replace("\r\n", "\n")
    return Markup(script), base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


def html_bytes(report: Report) -> bytes:
    blocks = report.blocks
    script, digest = _script() if any(isinstance(block, Chart) for block in blocks) else ("", "")
    page = _templates().get_template("report.html")
    return page.render(report=report, blocks=blocks, script=script, digest=digest).encode()

"""The verification report: one HTML file that holds its own plots and needs no network."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exeunt.pages.rendering import figure_data_url, render
from exeunt.validation.verification.suite import TESTS, Outcome
from exeunt.validation.verification.verdicts import Chart, Trajectories

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "marked": {"marker": "o"},
    "dots": {"marker": ".", "linestyle": "none", "alpha": 0.6},
    "reference": {"linestyle": "--", "linewidth": 1},
}


def report_html(outcomes: Sequence[Outcome]) -> str:
    """Return the report's HTML: a table of these outcomes, then a section on each with its plot."""
    tests = [outcome.summary() | {"picture": _picture(outcome.verdict.plot)} for outcome in outcomes]
    return render("exeunt.validation.verification", "report.html.jinja", tests=tests, listed=len(TESTS))


def _picture(plot: Chart | Trajectories | None) -> str | None:
    """Return the plot as a `data:` URL, or None if there is no plot."""
    if plot is None:
        return None
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    if isinstance(plot, Chart):
        _draw_chart(figure.add_subplot(), plot)
    else:
        _draw_trajectories(figure.add_subplot(), plot)
    return figure_data_url(figure, dpi=130)


def _draw_chart(axes: Axes, chart: Chart) -> None:
    for series in chart.series:
        axes.plot(series.x, series.y, label=series.label, **_STYLES[series.style])
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    # From zero, so that noise does not look like a trend.
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)


def _draw_trajectories(axes: Axes, trajectories: Trajectories) -> None:
    storey = trajectories.result.storeys[0]
    for ring in shapely.get_rings(shapely.get_parts(storey.walkable)):
        axes.plot(*ring.xy, color="0.2", linewidth=1)
    for number, door in enumerate(storey.exits):
        axes.plot(*door.line.xy, color=f"C{number}", linewidth=4, solid_capstyle="butt", label=f"Exit: {door.name}")
    for track in np.split(trajectories.rows, np.flatnonzero(np.diff(trajectories.rows["id"])) + 1):
        colour = f"C{trajectories.result.people['exit'][track['id'][0]]}"
        axes.plot(track["x"], track["y"], color=colour, linewidth=0.7, marker="o", markersize=3, markevery=[0])
    axes.set(xlabel="x, m", ylabel="y, m", aspect="equal")
    axes.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)

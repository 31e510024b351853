"""A study's page: its summary and plots in one HTML file."""

from datetime import date
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exeunt.pages.rendering import figure_data_url, render
from exeunt.results.caveats import caveats_of
from exeunt.results.result_file import versions
from exeunt.studies.design import Design
from exeunt.studies.summary import Summary, VariantResults, as_text, levels_of

MOST_ROWS = 100
_MOST_PLOTS, _MOST_LINES, _MOST_BOXES = 6, 6, 30
_LONGEST_LABEL = 60
_BLUE = "#1f5bb0"


def study_html(design: Design, summary: Summary, document: dict[str, Any]) -> str:
    """Return the HTML of a study's page. `document` is what `exeunt study --json` prints."""
    timed = [each for each in summary.variants if each.is_comparable]
    return render(
        "exeunt.studies",
        "study.html.jinja",
        design=design,
        document=document,
        caveats=caveats_of(document, is_worst=True),
        today=date.today(),
        ranked=sorted(timed, key=lambda each: each.mean.mean),
        effects=figure_data_url(_effects_figure(design, summary, timed)) if summary.influences else None,
        spread=figure_data_url(_spread_figure(timed)) if 0 < len(timed) <= _MOST_BOXES else None,
        first_seed=summary.variants[0].case.seeds.start,
        most_rows=MOST_ROWS,
        versions=versions(),
        as_text=as_text,
    )


def _effects_figure(design: Design, summary: Summary, timed: list[VariantResults]) -> Figure:
    """Return a plot of mean time against each input, with a line for each level of the most influential other one."""
    sampled = design.study.sample.ranges if design.study.sample else {}
    inputs = [each.input for each in summary.influences]
    shown, columns = inputs[:_MOST_PLOTS], min(len(inputs), 2)
    rows = -(-len(shown) // columns)
    figure = Figure(figsize=(8.6, 3.2 * rows), layout="constrained")
    for place, key in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, place, sharey=figure.axes[0] if figure.axes else None)
        few = (
            k for k in inputs if k not in (key, *sampled) and len(set(map(as_text, levels_of(timed, k)))) <= _MOST_LINES
        )
        _draw_effect(axes, timed, key, next(few, None), is_sampled=key in sampled)
    figure.axes[0].set_ylim(bottom=0)
    return figure


def _draw_effect(axes: Axes, timed: list[VariantResults], key: str, other: str | None, *, is_sampled: bool) -> None:
    levels, means = levels_of(timed, key), np.array([each.mean.mean for each in timed])
    names = list(dict.fromkeys(map(as_text, levels)))
    is_numeric = all(type(level) in (int, float) for level in levels)
    x = np.array(levels if is_numeric else [names.index(as_text(level)) for level in levels])
    lines = np.array(list(map(as_text, levels_of(timed, other))) if other else [""] * len(timed))
    for line in dict.fromkeys(lines.tolist()):
        own, steps = lines == line, np.unique(x[lines == line])
        if is_sampled:
            axes.plot(x[own], means[own], ".", label=line)
        else:
            middles = [means[own & (x == step)].mean() for step in steps]
            axes.plot(steps, middles, marker="o", linestyle="-" if is_numeric else ":", label=line)
    if not is_numeric:
        axes.set_xticks(range(len(names)), list(map(_short, names)), rotation=20, ha="right", parse_math=False)
    axes.set_xlabel(key, parse_math=False)
    axes.set_ylabel("Mean evacuation time, s")
    if other:
        handles = list(axes.lines)
        labels = [_short(str(each.get_label())) for each in handles]
        legend = axes.legend(handles, labels, title=other, frameon=False, fontsize=8, title_fontsize=8)
        for text in (*legend.get_texts(), legend.get_title()):
            text.set_parse_math(False)
    _tidy(axes)


def _spread_figure(timed: list[VariantResults]) -> Figure:
    figure = Figure(figsize=(8.6, 0.9 + 0.26 * len(timed)), layout="constrained")
    axes = figure.add_subplot()
    for row, each in enumerate(timed):
        axes.plot(each.times, np.full(len(each.times), row), "|", color="#9db9e3", markersize=9)
        axes.errorbar(each.mean.mean, row, xerr=np.nan_to_num(each.mean.half_width), fmt="o", color=_BLUE, markersize=4)
    axes.set_yticks(range(len(timed)), [_short(each.label) for each in timed], fontsize=8, parse_math=False)
    axes.set(xlabel="Evacuation time, s", xlim=0, ylim=(len(timed) - 0.4, -0.6))
    _tidy(axes)
    return figure


def _tidy(axes: Axes) -> None:
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"

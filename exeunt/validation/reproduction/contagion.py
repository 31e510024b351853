"""The experiments of Wu and Yi 2025, on behavioural contagion in a T-shaped corridor whose nearer exit is blocked."""

from collections.abc import Callable, Iterator

import numpy as np
from shapely import box

from exeunt.confidence_intervals import difference, mean
from exeunt.pictures.results import draw_grid
from exeunt.results.result import Result, Table
from exeunt.validation.reproduction.charts import counts_by, draw_people, draw_plan, finish, page
from exeunt.validation.reproduction.claims import Claim, Finding, negative, positive, slope
from exeunt.validation.reproduction.experiment_runner import ExperimentRunner, Trace, figures_of, times_of
from exeunt.validation.verification.case_runner import Tables, line, scenario

_CROWDS = (50, 100, 150)
_INDICATORS = {
    "Infection ratio": ("contagion", "infection_ratio"),
    "Mean onset, s": ("news", "onset"),
    "Body compression, N": ("compression", "mean"),
}
"""By label, the measure and its figure."""
_RATIO, _ONSET, _COMPRESSION = _INDICATORS
_RECORDED = {"output.measures": ["congestion"], "output.fps": 1}


def experiments(runner: ExperimentRunner) -> Iterator[Claim]:
    """Run the experiments of Figs. 4–9, save the figures, and yield the claims."""
    yield from _against_social_force(runner)
    yield from _intensity(runner)
    yield from _heterogeneity(runner)
    yield from _mechanisms(runner)


def _corridor(people: int, contagion: Tables | None) -> Tables:
    """Return the T-shaped corridor. With `contagion` None, it has the plain social force model."""
    start, exits = box(20, -14, 30, 0), [line("A", 0, 2, 0, 4), line("B", 40, 2, 40, 4) | {"blocked": True}]
    crowd = [{"area": start.wkt, "count": people, "speed": {"uniform": [2, 4]}, "radius": 0.25}]
    run = {"model": "social-force", "dt": 0.01, "max_time": 300, "cell_size": 0.2}
    tables = {} if contagion is None else {"contagion": contagion | {"direction": "neighbours"}}
    return scenario(box(0, 0, 40, 6).union(start), exits, crowd, run=run, **tables)


def _onsets(result: Result) -> Table:
    """Return, by id, the time at which each learnt of the blockage, in seconds."""
    return np.asarray(result.measures["news"].tables["people"]["onset"])


def _snapshots(runner: ExperimentRunner, name: str, heading: str, traces: dict[str, Trace]) -> None:
    figure, axes = page(f"{heading}. Those in red know that B is blocked", len(traces), 4, 4.0, 2.5)
    for row, (label, trace) in zip(axes, traces.items(), strict=True):
        for panel, time in zip(row, (4, 8, 12, 16), strict=True):
            draw_people(panel, trace, time, np.where(_onsets(trace.result) <= time, "C3", "C7"), label)
    runner.save(name, figure)


def _congestion_near(result: Result, low: float, high: float) -> float:
    """Return the mean, from x = `low` to `high` metres, of each cell's highest congestion level, in 1/m."""
    series = result.measures["congestion"].maps[0]
    x = series.origin[0] + series.cell * (np.arange(series.peak.shape[1]) + 0.5)
    return float(np.nanmean(series.peak[:, (low < x) & (x < high)]))


def _against_social_force(runner: ExperimentRunner) -> Iterator[Claim]:
    traces = {
        label: runner.traces(name, _corridor(100, contagion), runner.choose(50, 8), _RECORDED)
        for label, name, contagion in (("BC-SFM", "with-contagion", {}), ("SFM", "social-force", None))
    }
    _snapshots(runner, "fig-04-snapshots", "Fig. 4", {label: each[0] for label, each in traces.items()})
    runs, clock = {label: [trace.result for trace in each] for label, each in traces.items()}, np.arange(0, 80, 0.5)
    figure, axes = page("Fig. 5. With and without contagion", 2, 2, 5.5, 3.4)
    times = {
        f"{kind}, {label}": figures_of(runs[label], "news", kind) for kind in ("onset", "duration") for label in runs
    }
    axes[0, 0].boxplot(list(times.values()), tick_labels=[name.replace(", ", "\n") for name in times])
    finish(axes[0, 0], ylabel="Seconds")
    for panel, (label, results) in zip(axes[1], runs.items(), strict=True):
        axes[0, 1].plot(clock, 100 - counts_by([each.people["exit_time"] for each in results], clock), label=label)
        maps = [each.measures["congestion"].maps[0] for each in results]
        peaks = np.mean([np.nan_to_num(each.peak) for each in maps], axis=0)
        draw_plan(panel, results[0], f"{label}: highest congestion level")
        image = draw_grid(panel, results[0].storeys[0], maps[0].origin, maps[0].cell, peaks, 20)
    figure.colorbar(image, ax=axes[1], label="1/m", shrink=0.8)
    finish(axes[0, 1], xlabel="Time, s", ylabel="People inside")
    runner.save("fig-05-against-social-force", figure)

    def lower(label: str, value: Callable[[Result], float | None]) -> Finding:
        ours, plain = (np.array(list(map(value, each)), float) for each in runs.values())
        return negative(f"{label}, with less without", difference(ours, plain))

    yield Claim(
        "With contagion, the onset is earlier and tighter",
        "Earlier, less spread, and a shorter collective duration (Fig. 5a)",
        [
            lower("mean onset, s", lambda result: result.measures["news"].figures["onset"]),
            lower("its deviation, s", lambda result: float(np.nanstd(_onsets(result)))),
            lower("collective duration, s", lambda result: result.measures["news"].figures["duration"]),
        ],
    )
    yield Claim(
        "With contagion, the evacuation is shorter",
        "Much shorter (Fig. 5b)",
        [lower("s", lambda result: times_of([result])[0])],
    )
    yield Claim(
        "Contagion relieves congestion at the blocked exit",
        "Far lower near B (Fig. 5c)",
        [lower("level in the last 10 m, 1/m", lambda result: _congestion_near(result, 30, 40))],
    )


def _sweep(
    runner: ExperimentRunner, name: str, axes: dict[str, Table], settings: Callable[[float, float], Tables]
) -> dict[str, Table]:
    """Draw the indicators over a grid, and return each by the first axis, the second, the crowd and the seed."""
    (across, firsts), (up, seconds) = axes.items()
    runs = [
        runner.runs(f"{name[7:]}-{first:.2f}-{second:.1f}-{people}", _corridor(people, settings(first, second)), 4)
        for first in firsts.tolist()
        for second in seconds.tolist()
        for people in _CROWDS
    ]
    found = {
        label: np.reshape([figures_of(each, *source) for each in runs], (len(firsts), len(seconds), len(_CROWDS), -1))
        for label, source in _INDICATORS.items()
    }
    figure, panels = page(f"Fig. {int(name[4:6])}. The {name[7:]} of radius and threshold", 3, 3, 3.8, 3.0)
    for row, (label, values) in zip(panels, found.items(), strict=True):
        for crowd, panel in enumerate(row):
            figure.colorbar(panel.pcolormesh(firsts, seconds, values[:, :, crowd].mean(axis=-1).T), ax=panel)
            panel.set(title=f"{label}; {_CROWDS[crowd]} people", xlabel=across, ylabel=up)
    runner.save(name, figure)
    return found


def _intensity(runner: ExperimentRunner) -> Iterator[Claim]:
    radii, thresholds = (np.linspace(low, 2, runner.choose(11, 3)) for low in (0.5, 0))
    axes = {"Radius, m": radii, "Threshold": thresholds}
    found = _sweep(
        runner, "fig-06-intensity", axes, lambda radius, threshold: {"radius": radius, "threshold": threshold}
    )
    ratio, onset, compression = found.values()
    yield Claim(
        "The infection ratio grows with radius and density, and falls with threshold",
        "So it does (Fig. 6a–c)",
        [
            positive("per m of radius", slope(radii, ratio)),
            positive("per person", slope(_CROWDS, np.moveaxis(ratio, 2, 0))),
            negative("per unit of threshold", slope(thresholds, ratio.swapaxes(0, 1))),
        ],
    )
    yield Claim(
        "The onset is earlier with a larger radius and a lower threshold",
        "So it is (Fig. 6d–f)",
        [
            negative("s per m of radius", slope(radii, onset)),
            positive("s per unit of threshold", slope(thresholds, onset.swapaxes(0, 1))),
        ],
    )
    steps = np.linspace(0, 1, len(radii))
    off_diagonal = steps[:, None] - steps
    diagonal = compression[np.abs(off_diagonal) <= 0.25].mean(axis=(0, 1))
    corners = (compression[side * off_diagonal >= 0.75].mean(axis=(0, 1)) for side in (1, -1))
    yield Claim(
        "Body compression is highest where radius and threshold are both low or both high",
        "Peaks near the diagonal (Fig. 6g–i)",
        [
            positive(f"N more than with {corner}", mean(diagonal - values))
            for corner, values in zip(("a long radius and a low threshold", "the reverse"), corners, strict=True)
        ],
    )


def _heterogeneity(runner: ExperimentRunner) -> Iterator[Claim]:
    def settings(of_radius: float, of_threshold: float) -> Tables:
        spreads = {"radius": (1.25, of_radius), "threshold": (1.0, of_threshold)}
        return {key: {"uniform": [(1 - by) * usual, (1 + by) * usual]} for key, (usual, by) in spreads.items()}

    levels = np.linspace(0, 1, runner.choose(11, 3))
    found = _sweep(runner, "fig-07-heterogeneity", {"λ of the radius": levels, "λ of the threshold": levels}, settings)
    for name, radius_sign, threshold_sign, words in (
        (_RATIO, negative, positive, "lowers the infection ratio, and that of the threshold raises it"),
        (_ONSET, positive, negative, "delays the onset, and that of the threshold brings it forward"),
    ):
        yield Claim(
            f"Heterogeneity of the radius {words}",
            "So it does (Fig. 7a–f)",
            [
                radius_sign(f"{name}, per unit λ of the radius", slope(levels, found[name])),
                threshold_sign("of the threshold", slope(levels, found[name].swapaxes(0, 1))),
            ],
        )
    dense, is_uniform = found[_COMPRESSION][:, :, -1], np.maximum(levels[:, None], levels) < 0.35
    yield Claim(
        "In a dense crowd, compression is highest where people are most alike",
        "Higher where both λ are low (Fig. 7i)",
        [positive("N more than elsewhere", mean(dense[is_uniform].mean(axis=0) - dense[~is_uniform].mean(axis=0)))],
    )


def _mechanisms(runner: ExperimentRunner) -> Iterator[Claim]:
    kinds, clock = (1, 2, 3, 4), np.arange(0, 80, 0.5)
    traces = {
        (kind, people): runner.traces(
            f"type-{kind}-{people}", _corridor(people, {"mechanism": kind}), runner.choose(50, 4), _RECORDED
        )
        for kind in kinds
        for people in _CROWDS
    }
    _snapshots(runner, "fig-08-mechanisms", "Fig. 8", {f"Type {kind}": traces[kind, 100][0] for kind in kinds})
    runs = {case: [trace.result for trace in each] for case, each in traces.items()}
    figure, axes = page("Fig. 9. The four mechanisms", 3, 3)
    for (kind, people), results in runs.items():
        curves = [result.measures["congestion"].tables["curve"] for result in results]
        lines = {
            "People who know": counts_by(list(map(_onsets, results)), clock),
            "People inside": people - counts_by([result.people["exit_time"] for result in results], clock),
            "Mean congestion level, 1/m": np.mean(
                [np.interp(clock, c["time"], c["mean"], right=0) for c in curves], axis=0
            ),
        }
        for panel, (label, values) in zip(axes[:, _CROWDS.index(people)], lines.items(), strict=True):
            panel.plot(clock, values, label=f"Type {kind}")
            finish(panel, title=f"{people} people", xlabel="Time, s", ylabel=label)
    runner.save("fig-09-mechanisms", figure)

    def over_crowds(value: Callable[[list[Result]], Table]) -> dict[int, Table]:
        return {kind: np.mean([value(runs[kind, people]) for people in _CROWDS], axis=0) for kind in kinds}

    for what, unit, values in (
        ("spreads the news", "mean onset", over_crowds(lambda results: figures_of(results, "news", "onset"))),
        ("empties the corridor", "evacuation time", over_crowds(times_of)),
    ):
        yield Claim(
            f"Type 3 (far, low threshold) {what} fastest, and type 2 (near, high threshold) slowest",
            "3, then 1 and 4, then 2 (Figs. 8–9)",
            [
                positive(f"{unit} of type {slow} less type {fast}, s", difference(values[slow], values[fast]))
                for fast, slow in ((3, 1), (3, 4), (1, 2), (4, 2))
            ],
        )
    peaks = over_crowds(lambda results: figures_of(results, "congestion", "peak"))
    yield Claim(
        "Type 2 has the highest peak of congestion",
        "The highest of the four (Fig. 9g–i)",
        [positive(f"less that of type {kind}, 1/m", difference(peaks[2], peaks[kind])) for kind in (1, 3, 4)],
    )

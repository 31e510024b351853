"""The experiments of Chen et al. 2021, on the entropy-based model with seeking."""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely import Point, box

from exeunt.confidence_intervals import difference, mean
from exeunt.results.result import Result, Table
from exeunt.validation.reproduction.charts import draw_map, draw_means, draw_people, finish, page
from exeunt.validation.reproduction.claims import Claim, about, negative, positive, slope, slopes
from exeunt.validation.reproduction.experiment_runner import ExperimentRunner, figures_of, times_of
from exeunt.validation.verification.case_runner import Tables, line, scenario

_HALL = box(-19.5, -19.5, 19.5, 19.5)
_OBSTACLES = shapely.union_all([box(-7.5, 6.5, -5.5, 15.5), box(6.5, -15.5, 9.5, -10.5), box(-5.5, -5.5, 2.5, -3.5)])
"""As in the sample of the authors' program."""
_DOOR = Point(19.5, 0)
_AREAS = {
    "A": _DOOR.buffer(5),
    "B": _DOOR.buffer(10).difference(_DOOR.buffer(5)),
    "C": _DOOR.buffer(15).difference(_DOOR.buffer(10)),
    "L": box(14.5, 1.5, 19.5, 4.5),
    "M": box(14.5, -1.5, 19.5, 1.5),
    "R": box(14.5, -4.5, 19.5, -1.5),
}
"""The areas of Fig. 10: rings around the exit, and strips to its left, middle and right."""
_WEIGHTS = ("exit_weight", "avoidance_weight", "cohesion_weight")
_CASES = ("plain", "40% in pairs", "obstacles", "obstacles and 40% in pairs")
_TABLE_2 = {
    "Evacuation time, s": dict(zip(_CASES, (214.48, 222.1, 216.76, 225.42), strict=True)),
    "Highest entropy": dict(zip(_CASES, (6.0592, 6.1791, 6.1418, 6.3914), strict=True)),
    "Seconds of seeking a companion in sight": {_CASES[1]: 1076.98, _CASES[3]: 1130.84},
    "Seconds of seeking one out of sight": {_CASES[1]: 785.42, _CASES[3]: 800.04},
}
"""The paper's figures, by quantity and case."""
_TIME, _ENTROPY, _IN_SIGHT, _OUT_OF_SIGHT = _TABLE_2


def experiments(runner: ExperimentRunner) -> Iterator[Claim]:
    """Run the experiments of Figs. 4, 6, 8–10 and 12 and Table 2, save the figures, and yield the claims."""
    yield from _weights(runner)
    yield from _smoothing_and_pairs(runner)
    yield from _table_2(runner)
    yield from _around_the_exit(runner)


def _hall(share: float = 0.0, *, obstacles: bool = False) -> Tables:
    """Return the paper's hall of 200 people, of whom `share` are in pairs."""
    return scenario(
        _HALL.difference(_OBSTACLES) if obstacles else _HALL,
        [line("exit", 19.5, -1.5, 19.5, 1.5)],
        [{"count": 200, "speed": 2.0, "radius": 0.3}],
        run={"model": "ecem", "dt": 0.1, "max_time": 1000, "cell_size": 0.2},
        output={"fps": 1, "measures": ["entropy"]},
        seeking={"share": share},
    )


def _outcomes(results: list[Result]) -> dict[str, Table]:
    seeking = (figures_of(results, "seeking", kind) for kind in ("visible", "invisible"))
    return dict(zip(_TABLE_2, (times_of(results), figures_of(results, "entropy", "peak"), *seeking), strict=True))


def _by_case(cases: list[list[Result]]) -> dict[str, Table]:
    """Return each quantity of Table 2 as an array by case and seed."""
    outcomes = list(map(_outcomes, cases))
    return {name: np.array([each[name] for each in outcomes]) for name in _TABLE_2}


def _weights(runner: ExperimentRunner) -> Iterator[Claim]:
    values, seeds = np.array(runner.choose([n / 10 for n in range(1, 9)], [0.1, 0.3, 0.4, 0.8])), runner.choose(20, 4)
    found = {
        key: _by_case(
            [runner.runs(f"{key}-{value:g}", _hall(), seeds, {f"ecem.{key}": float(value)}) for value in values]
        )
        for key in _WEIGHTS
    }
    figure, axes = page("Fig. 4. The weights, each with the others at their defaults", 1, 2)
    for panel, name in zip(axes[0], (_TIME, _ENTROPY), strict=True):
        for key in _WEIGHTS:
            draw_means(panel, values, found[key][name], key, xlabel="Weight", ylabel=name)
    runner.save("fig-04-weights", figure)
    to_exit, avoiding, cohering = (found[key][_TIME] for key in _WEIGHTS)
    entropy, low, high, first_half = found["exit_weight"][_ENTROPY], values <= 0.3, values >= 0.3, values <= 0.4
    yield Claim(
        "More exit weight shortens the evacuation, and matters more than avoidance does",
        "Falls steeply, then levels off; avoidance has little effect (Fig. 4a)",
        [
            negative("s per unit of exit weight", slope(values, to_exit)),
            positive(
                "its size less that for avoidance", mean(abs(slopes(values, to_exit)) - abs(slopes(values, avoiding)))
            ),
        ],
    )
    yield Claim(
        "Cohesion first lengthens the evacuation",
        "Rises, then falls slightly (Fig. 4a)",
        [positive("s per unit of weight, up to 0.4", slope(values[first_half], cohering[first_half]))],
    )
    yield Claim(
        "Entropy rises and then falls with the exit weight",
        "Highest at 0.3 (Fig. 4b)",
        [
            positive("per unit of weight, up to 0.3", slope(values[low], entropy[low])),
            negative("above 0.3", slope(values[high], entropy[high])),
        ],
    )


def _smoothing_and_pairs(runner: ExperimentRunner) -> Iterator[Claim]:
    shares, seeds = runner.choose([0, 0.2, 0.4, 0.6, 0.8], [0, 0.4, 0.8]), runner.choose(50, 6)
    adaptive, fixed = (
        _by_case([runner.runs(f"{name}-{share:g}", _hall(share), seeds, changes) for share in shares])
        for name, changes in (("adaptive", {}), ("fixed", {"ecem.smoothing": 0.5}))
    )
    figure, axes = page("Figs. 6 and 8. Smoothing, and the share in pairs", 1, 2)
    for panel, name in zip(axes[0], (_TIME, _ENTROPY), strict=True):
        for label, found in (("α = entropy / 2", adaptive), ("α = 0.5", fixed)):
            draw_means(panel, shares, found[name], label, xlabel="Share in pairs", ylabel=name)
    runner.save("fig-06-08-smoothing", figure)
    for name, what in ((_TIME, "a longer evacuation"), (_ENTROPY, "a higher entropy")):
        yield Claim(
            f"Smoothing by entropy gives {what} than a fixed factor",
            "At every share in pairs (Fig. 6)",
            [
                positive(
                    f"{name}, adaptive less fixed", difference(adaptive[name].mean(axis=0), fixed[name].mean(axis=0))
                )
            ],
        )
        yield Claim(
            f"More pairs give {what}",
            "Rises linearly (Fig. 8)",
            [positive(f"{name}, per unit share", slope(shares, adaptive[name]))],
        )


def _table_2(runner: ExperimentRunner) -> Iterator[Claim]:
    figure, axes = page("Fig. 9. The four cases, with pairs in blue and the entropy around each cell", 2, 2, 5.0, 5.0)
    found = {}
    for number, (case, panel) in enumerate(zip(_CASES, axes.flat, strict=True)):
        tables = _hall(0.4 * (number % 2), obstacles=number > 1)
        traces = runner.traces(f"case-{number + 1}", tables, runner.choose(50, 8))
        found[case] = _outcomes([trace.result for trace in traces])
        time, _ = draw_map(panel, traces[0].result, "entropy", 20, 0.4)
        is_paired = np.isin(range(200), traces[0].result.measures["seeking"].tables["people"]["id"])
        draw_people(panel, traces[0], time, np.where(is_paired, "C0", "k"), case)
    runner.save("fig-09-obstacles", figure)
    for name, figures in _TABLE_2.items():
        yield Claim(
            f"Table 2: {name[0].lower()}{name[1:]}",
            "; ".join(f"{case}: {value:g}" for case, value in figures.items()),
            [about(case, mean(found[case][name]), value) for case, value in figures.items()],
        )

    def with_obstacles(name: str, case: int) -> Table:
        return np.asarray(found[_CASES[case + 2]][name] - found[_CASES[case]][name])

    yield Claim(
        "Obstacles lengthen the evacuation and add to the seeking",
        "By 2–3 s, and by 4% (Table 2)",
        [
            positive("s", mean((with_obstacles(_TIME, 0) + with_obstacles(_TIME, 1)) / 2)),
            positive("seconds of seeking", mean(with_obstacles(_IN_SIGHT, 1) + with_obstacles(_OUT_OF_SIGHT, 1))),
        ],
    )


def _around_the_exit(runner: ExperimentRunner) -> Iterator[Claim]:
    areas = [{"name": name, "area": area.wkt} for name, area in _AREAS.items()]
    results, clock = runner.runs("areas", _hall(0.2) | {"areas": areas}, runner.choose(50, 8)), np.arange(400)
    curves = [result.measures["entropy"].tables["curve"] for result in results]
    by_area = {
        name: np.array([np.interp(clock, curve["time"], curve[f"entropy in {name}"], right=0) for curve in curves])
        for name in _AREAS
    }
    figure, axes = page("Fig. 10. Entropy near the exit, with 20% in pairs", 1, 2)
    for panel, names in zip(axes[0], ("ABC", "LMR"), strict=True):
        for name in names:
            panel.plot(clock, by_area[name].mean(axis=0), label=name)
        finish(panel, xlabel="Time, s", ylabel="Entropy")
    runner.save("fig-10-areas", figure)
    figure, axes = page("Fig. 12. Entropy around each cell", 2, 3, 3.4, 3.6)
    for panel, time in zip(axes.flat, (10, 20, 30, 50, 100, 150), strict=True):
        _, image = draw_map(panel, results[0], "entropy", time, 0.4)
    figure.colorbar(image, ax=axes, label="Entropy", shrink=0.6)
    runner.save("fig-12-maps", figure)
    peak = {name: values.max(axis=1) for name, values in by_area.items()}
    seconds = {name: (values > values.max(axis=1, keepdims=True) / 2).sum(axis=1) for name, values in by_area.items()}
    yield Claim(
        "Disorder is highest 5–10 m from the exit (B), lowest further out (C), and lasts longest at the exit (A)",
        "B is highest, C lowest, A longest (Fig. 10a)",
        [
            positive("peak of B less A", mean(peak["B"] - peak["A"])),
            positive("peak of A less C", mean(peak["A"] - peak["C"])),
            positive("s above half its peak, A less B", mean(seconds["A"] - seconds["B"])),
        ],
    )
    middle = by_area["M"] - (by_area["L"] + by_area["R"]) / 2
    yield Claim(
        "The middle before the exit is more orderly than the sides at first, and less so later",
        "Lower from 25 to 100 s, and higher after (Fig. 10b)",
        [
            negative("middle less sides, 25 to 100 s", mean(middle[:, 25:100].mean(axis=1))),
            positive("100 to 200 s", mean(middle[:, 100:200].mean(axis=1))),
        ],
    )

"""The experiments of Wu et al. 2022, on wayfinding by sight. The paper has only a picture of its station.

The one here is our own, of the same size.
"""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import box

from exeunt.confidence_intervals import difference, mean
from exeunt.results.result import Result, Table
from exeunt.validation.reproduction.charts import counts_by, draw_means, draw_people, finish, page
from exeunt.validation.reproduction.claims import Claim, about, negative, positive, slope, slopes
from exeunt.validation.reproduction.experiment_runner import ExperimentRunner, Trace, figures_of
from exeunt.validation.verification.case_runner import Tables, line, scenario

_BODY = {"speed": 0.8, "radius": {"uniform": [0.25, 0.35]}}
_VISFM = {
    "run": {"model": "heuristic", "dt": 0.04, "max_time": 600, "cell_size": 0.2},
    "heuristic": {"mass": 80, "stiffness": 1.2e5, "friction": 2.4e5, "range": 5},
    "output": {"fps": 1},
}
_KNEE, _DEADLINE, _SNAPSHOT = 0.3, 120.0, 53.0
"""The share with prior knowledge where the curves level off; and the times of Fig. 5 and Fig. 4b, in seconds."""
_INDICATORS = {"effective_share": "η_E", "deviation": "θ_d, degrees", "following_share": "c_ωe"}
_SHARE = "Share with prior knowledge"
_DANGERS: dict[str, list[float]] = {"behind": [9, 5], "side": [15, 0.3], "front-side": [23, 1], "front": [23, 5]}
"""The hazard's position in the corridor, in metres, by where it is relative to the crowd."""


def experiments(runner: ExperimentRunner) -> Iterator[Claim]:
    """Run the experiments of Figs. 4–8 and 10, save the figures, and yield the claims."""
    yield from _against_social_force(runner)
    yield from _prior_knowledge(runner)
    yield from _running(runner)


def _station(people: int, **tables: Tables) -> Tables:
    """Return a concourse with shops and columns, a cross wall with two openings, and an exit in a side wall beyond."""
    shops = [box(22, 0, 36, 5), box(22, 17.5, 36, 22.5), box(52, 0, 66, 6), box(52, 16.5, 64, 22.5)]
    columns = [box(x, y, x + 0.8, y + 0.8) for x in range(12, 88, 12) for y in (7.5, 14.2)]
    barrier = box(44, 0, 44.4, 22.5).difference(box(43, 6, 45, 9.5)).difference(box(43, 13, 45, 16.5))
    floor = box(0, 0, 90, 22.5).difference(shapely.union_all([*shops, *columns, barrier]))
    signs = [{"position": spot, "range": 5} for spot in ([44.2, 7.75], [44.2, 14.75], [72, 22])]
    crowd = [{"area": box(2, 2, 22, 20.5).wkt, "count": people} | _BODY]
    return scenario(floor, [line("exit", 70, 22.5, 74, 22.5)], crowd, **_VISFM | {"signs": signs} | tables)


def _spacing(trace: Trace) -> float:
    """Return the mean distance to the nearest neighbour at the time of the snapshot, in metres."""
    now = trace.at(_SNAPSHOT)
    points = np.column_stack([now["x"], now["y"]])
    return float(KDTree(points).query(points, 2)[0][:, 1].mean())


def _exit_times(result: Result) -> Table:
    """Return the sorted exit times in seconds. Whoever was still inside counts with the time the run was ended."""
    return np.sort(np.nan_to_num(result.people["exit_time"], nan=result.timing["simulated"]))


def _against_social_force(runner: ExperimentRunner) -> Iterator[Claim]:
    seeds, plain = runner.choose(30, 6), {key: value for key, value in _station(100).items() if key != "heuristic"}
    runs = {
        "VISFM": runner.traces("station-visfm", _station(100, wayfinding={"knowledge": 1}), seeds),
        "Social force": runner.traces("station-social-force", plain, seeds, {"run.model": "social-force", "signs": []}),
    }
    figure, axes = page("Fig. 4. Everyone knows the way", 3, 1, 10.0, 3.0)
    clock, times = np.arange(161), {name: [_exit_times(each.result) for each in runs[name]] for name in runs}
    for row, name in enumerate(runs, 1):
        axes[0, 0].plot(clock, counts_by(times[name], clock), label=name)
        draw_people(axes[row, 0], runs[name][0], _SNAPSHOT, ["C0"] * 100, name)
    finish(axes[0, 0], xlabel="Time, s", ylabel="People out")
    runner.save("fig-04-against-social-force", figure)
    ratios = np.array(times["VISFM"]) / times["Social force"]
    yield Claim(
        "With full knowledge, the evacuation curve is about that of the social force model",
        "Nearly the same (Fig. 4a)",
        [about(f"ratio of the times until {n}% are out", mean(ratios[:, n - 1]), 1) for n in (10, 50, 90)],
    )
    spacings = (list(map(_spacing, traces)) for traces in runs.values())
    yield Claim(
        "With full knowledge, the crowd is looser than in the social force model",
        "Looser at 53 s (Fig. 4b)",
        [positive("further to the nearest neighbour, m", difference(*spacings))],
    )


def _prior_knowledge(runner: ExperimentRunner) -> Iterator[Claim]:
    shares = np.array(runner.choose([n / 10 for n in range(11)], [0, 0.15, 0.3, 0.65, 1]))
    sizes, seeds = (50, 100, 150), runner.choose(30, 5)

    def runs_with(people: int, share: float) -> list[Result]:
        return runner.runs(
            f"station-{people}-{share:g}", _station(people, wayfinding={"knowledge": float(share)}), seeds
        )

    runs = [runs_with(100, share) for share in shares]
    times = np.array([list(map(_exit_times, each)) for each in runs])
    out, mean_times = (times < _DEADLINE).sum(axis=-1), times.mean(axis=-1)
    figure, axes = page("Fig. 5. Prior knowledge and the efficiency of evacuation", 1, 3)
    for share, own in zip(shares, times, strict=True):
        axes[0, 0].plot(np.arange(400), counts_by(own, np.arange(400)), label=f"{share:g}")
    finish(axes[0, 0], xlabel="Time, s", ylabel="People out")
    draw_means(axes[0, 1], shares, out, xlabel=_SHARE, ylabel="People out within 120 s")
    draw_means(axes[0, 2], shares, mean_times, xlabel=_SHARE, ylabel="Mean evacuation time, s")
    runner.save("fig-05-efficiency", figure)
    early, late = shares <= _KNEE, shares >= _KNEE

    def steeper(values: Table) -> Table:
        return np.asarray(slopes(shares[early], values[early]) - slopes(shares[late], values[late]))

    yield Claim(
        "Efficiency rises fast up to a knowledge share near 0.3, and slowly after",
        "Fast up to 0.3, slow above (Fig. 5)",
        [
            positive("more out within 120 s per unit share, up to 0.3", slope(shares[early], out[early])),
            positive("that slope less the one above 0.3", mean(steeper(out))),
            negative("likewise for the mean evacuation time, s", mean(steeper(mean_times))),
        ],
    )
    crowds = [runs[int(np.argmax(late))] if people == 100 else runs_with(people, _KNEE) for people in sizes]
    by_share, by_size = (
        {name: np.array([figures_of(each, "wayfinding", name) for each in cases]) for name in _INDICATORS}
        for cases in (runs, crowds)
    )
    figure, axes = page("Figs. 6 and 7. How well people decide", 2, 3)
    for column, (name, label) in enumerate(_INDICATORS.items()):
        draw_means(axes[0, column], shares, by_share[name], xlabel=_SHARE, ylabel=label)
        draw_means(axes[1, column], sizes, by_size[name], xlabel="People, at a share of 0.3", ylabel=label)
    runner.save("fig-06-07-decisions", figure)
    trends = (_INDICATORS[name] + " per unit share" for name in _INDICATORS), by_share.values()
    yield Claim(
        "With prior knowledge, η_E rises while θ_d and c_ωe fall",
        "η_E rises; θ_d and c_ωe fall (Fig. 6)",
        [
            has_sign(label, slope(shares, own))
            for has_sign, label, own in zip((positive, negative, negative), *trends, strict=True)
        ],
    )
    trends = (_INDICATORS[name] + " per person" for name in _INDICATORS), by_size.values()
    yield Claim(
        "With more people, η_E and c_ωe rise while θ_d falls",
        "η_E and c_ωe rise; θ_d falls (Fig. 7)",
        [
            has_sign(label, slope(sizes, own))
            for has_sign, label, own in zip((positive, negative, positive), *trends, strict=True)
        ],
    )


def _corridor(people: int, danger: str, mode: str) -> Tables:
    crowd = [{"area": box(10, 0, 20, 10).wkt, "count": people} | _BODY]
    hazards = [{"position": _DANGERS[danger], "reach": 5, "danger": 2.5}]
    tables = _VISFM | {"wayfinding": {"knowledge": 1, "propagation": mode}, "hazards": hazards, "output": {"fps": 2}}
    return scenario(box(0, 0, 80, 10), [line("exit", 80, 0, 80, 10)], crowd, **tables)


def _onsets(result: Result) -> Table:
    return np.asarray(result.measures["wayfinding"].tables["people"]["runs_from"])


def _delay(result: Result) -> float:
    """Return the mean seconds from the first runner's start to everyone's, or NaN if nobody ran.

    Whoever never ran counts with the time at which they left.
    """
    onsets = np.fmin(_onsets(result), result.people["exit_time"])
    return float(onsets.mean() - onsets.min()) if np.isfinite(_onsets(result)).any() else np.nan


def _running(runner: ExperimentRunner) -> Iterator[Claim]:
    seeds = runner.choose(50, 8)
    figure, axes = page("Fig. 8. The spread of running (red) from a hazard (×)", 4, 2, 7.0, 1.9)
    for column, danger in enumerate(("behind", "front-side")):
        [trace] = runner.traces(f"corridor-30-{danger}-fractional", _corridor(30, danger, "fractional"), 1)
        for panel, time in zip(axes[:, column], (0.5, 2, 4, 10), strict=True):
            draw_people(panel, trace, time, np.where(_onsets(trace.result) <= time, "C3", "C0"), f"Danger: {danger}")
            panel.plot(*_DANGERS[danger], "kx", zorder=5)
            panel.set_xlim(0, 50)
    runner.save("fig-08-running", figure)
    figure, axes = page("Fig. 10. People who run, by the place of the danger", 1, 2)
    clock, delays = np.arange(0, 20, 0.2), {}
    for panel, people in zip(axes[0], (30, 50), strict=True):
        for danger in _DANGERS:
            runs = runner.runs(f"corridor-{people}-{danger}-fractional", _corridor(people, danger, "fractional"), seeds)
            delays[people, danger, "fractional"] = list(map(_delay, runs))
            panel.plot(clock, counts_by(list(map(_onsets, runs)), clock), label=danger)
        finish(panel, title=f"{people} people", xlabel="Time, s", ylabel="People who run")
    runner.save("fig-10-propagation", figure)
    for mode in ("numerical", "random"):
        for danger in ("behind", "front"):
            runs = runner.runs(f"corridor-30-{danger}-{mode}", _corridor(30, danger, mode), seeds)
            delays[30, danger, mode] = list(map(_delay, runs))
    yield Claim(
        "Running spreads faster from a danger in front than from one behind",
        "All run after 3 s, against 17 s (Figs. 8–10)",
        [
            negative(f"mean delay, front less behind, s ({n}, {mode})", difference(own, delays[n, "behind", mode]))
            for (n, danger, mode), own in delays.items()
            if danger == "front"
        ],
    )
    behind, side = (difference(*(delays[n, danger, "fractional"] for n in (50, 30))) for danger in ("behind", "side"))
    yield Claim(
        "In a denser crowd, running spreads slower from behind and faster from the side",
        "Slower from behind, faster from the side (Fig. 10)",
        [positive("mean delay, 50 people less 30, from behind, s", behind), negative("from the side, s", side)],
    )
